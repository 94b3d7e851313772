"""The intermediate lines of a queue's solution, against values worked here."""

import math

import pytest

from tests.oracles import birth_death
from tests.support import close, printed, results, values


def queue(find, **keys):
    lines = [f"{key}: {value}" for key, value in keys.items()]
    return "\n".join(["kind: queue", *lines, f"find: [{find}]"])


def test_a_wait_at_several_servers_goes_by_the_empty_system_and_erlang_c():
    text = printed(queue("waiting_time", arrival_rate="2/s", service_time="1 s", servers=3))
    route = [f"= {1 / 9:.6g}", f"= {4 / 9:.6g} Erlang C", f"= {8 / 9:.6g}", "W = N_q/λ"]
    places = [text.index(line) for line in route]
    assert places == sorted(places)
    assert "1 + 2 + 2 + 4" in text and "Erlang B" not in text


def test_very_many_servers_take_the_recursion_and_no_factorial():
    text = printed(queue("waiting_time", arrival_rate="50/s", service_time="1 s", servers=60))
    lost = 50**59 / math.factorial(59) / sum(50**k / math.factorial(k) for k in range(60))
    assert f"50·{lost:.6g}/(60 + 50·{lost:.6g})" in text
    assert "Normalise" not in text


def test_one_server_derives_its_general_term():
    text = printed(queue("in_system", arrival_rate="lambda", service_rate="mu"))
    assert "P_k = (1 − ρ)·ρ^k" in text and "k·ρ^k = ρ/(1 − ρ)²" in text


def test_a_long_finite_queue_closes_its_geometric_sum():
    text = printed(queue("in_queue", arrival_rate=3, service_rate=2, servers=2, capacity=32))
    rest = sum(1.125 * 0.75**j for j in range(31))
    assert "(1 − ρ³¹)/(1 − ρ)" in text and f"1 + 1.5 + {rest:.6g}" in text
    assert "(k)" in text and "(32)" in text


@pytest.mark.parametrize("servers", [1, 2, 5, 9])
@pytest.mark.parametrize("arrival", [0.5, 1, 3])
def test_the_closed_forms_against_the_chain(servers, arrival):
    p = birth_death([arrival * servers] * 9, [min(k, servers) for k in range(1, 10)])
    expected = {
        "in_system": sum(k * chance for k, chance in enumerate(p)),
        "in_queue": sum(max(0, k - servers) * chance for k, chance in enumerate(p)),
        "wait_probability": sum(p[servers:-1]) / (1 - p[-1]),
        "P(jobs < 2 or jobs > 6)": sum(p[:2]) + sum(p[7:]),
        "P(jobs >= 3)": sum(p[3:]),
    }
    keys = {"arrival_rate": arrival * servers, "service_rate": 1, "servers": servers}
    found = values({"kind": "queue", **keys, "capacity": 9, "find": list(expected)})
    assert found == close({label: float(value) for label, value in expected.items()})


def test_a_mean_over_many_states_lists_its_terms():
    text = printed(queue("in_system", population=10, think_time=10, service_time=1))
    weights = [math.perm(10, k) / 10**k for k in range(11)]
    terms = [k * weight for k, weight in enumerate(weights)]
    assert all(f" {k} {terms[k]:.6g} " in text for k in range(1, 11))
    assert f"= {1 / sum(weights):.6g}·{sum(terms):.6g} =" in text


def test_weights_too_large_for_a_calculator_start_from_the_likeliest_state():
    problem = queue("P(0), P(300)", population=400, think_time=10, service_time=1)
    p = birth_death([400 - k for k in range(400)], [10] * 400)
    assert "likeliest state" in printed(problem)
    assert values(problem)["P(300)"] == close(float(p[300]))


def test_symbols_keep_the_load_in_print_but_not_in_json():
    problem = queue("P0", population=5, capacity=3, think_time="Z", service_rate="mu")
    assert "P₀ = 1/(1 + 5ρ + 20ρ² + 60ρ³)" in printed(problem)
    expression = results(problem)["P0"]["expression"]
    assert eval(expression, {"Z": 100, "mu": 0.1}) == close(1 / 1.76)


def test_a_name_of_the_user_is_not_taken_for_the_state():
    keys = {"parameters": "{k: 3, load: 1}", "arrival_rate": "load", "service_rate": 2}
    text = printed(queue("in_system", capacity="k", **keys))
    assert "The state m is" in text and "λ" not in text


def test_failures_explain_the_weighting_once_and_give_each_row_its_probabilities():
    keys = {"arrival_rate": 2, "service_rate": 1, "capacity": 2, "replicas": 2}
    text = printed(queue("throughput, response_time", failures="{mttf: 9, mttr: 1}", **keys))
    assert text.count("Weight the result for each i") == 1
    assert f" 1 {1 / 7:.6g} {2 / 7:.6g} {4 / 7:.6g} " in text
    assert "q₁ = 2A·(1 − A) = 2·0.9·(1 − 0.9) = 0.18" in text


def test_the_assumptions_are_named():
    text = printed(queue("wait_probability", arrival_rate=3, service_rate=2, servers=2))
    assert "exponential service times" in text and "(PASTA)" in text
    assert "Since ρ = 0.75 is below 1, the queue is stable." in text


def test_priorities_have_their_order_and_the_general_formula():
    classes = ", ".join(f"{name}: {{arrival_rate: 1, service_time: 0.2}}" for name in "abc")
    text = printed(queue("b.waiting_time", discipline="priority", classes=f"{{{classes}}}"))
    assert "a is highest and c lowest" in text
    assert "W_k = W₀/((1 − σ_(k−1))·(1 − σ_k))" in text
    assert "σ_(k−1) = ρ_a and σ_k = σ_b" in text and f"= {0.12 / (0.8 * 0.6):.6g} s" in text


@pytest.mark.parametrize(
    "rate, words",
    [
        ("if(jobs < 2, 3, 1)", "3 for k < 2, and 1 from there on"),
        ("if(jobs < 2, 3, if(jobs < 4, 2, 1))", "3 for k < 2, then 2 for k < 4, and 1 from there"),
        ("if(jobs > 2, 3, 1)", "3 for k > 2, and 1 otherwise"),
    ],
)
def test_a_rate_with_cases_is_in_words(rate, words):
    text = printed(queue("in_system", arrival_rate=rate, service_rate=2, capacity=5))
    assert words in text and "if(" not in text


@pytest.mark.parametrize(
    "event, words",
    [
        ("0", "no jobs in the system"),
        ("1", "exactly 1 job in the system"),
        ("jobs < 10", "fewer than 10 jobs in the system"),
        ("W > 2 s", "a wait of more than 2 s"),
    ],
)
def test_a_probability_is_headed_by_its_event(event, words):
    assert f"Probability of {words}" in printed(
        queue(f"P({event})", arrival_rate=1, service_rate=2)
    )


def test_a_binomial_weight_has_its_values_put_in():
    failures = "{mttf: 9, mttr: 1}"
    text = printed(queue("stable", arrival_rate=1, service_rate=2, replicas=3, failures=failures))
    assert "3·0.9²·(1 − 0.9) = 0.243" in text
    assert "highest with 1 working: ρ = 0.5. So the queue is stable." in text
