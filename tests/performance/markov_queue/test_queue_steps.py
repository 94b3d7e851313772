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
    assert "q₁ = 2A·(1 − A) = 0.18" in text
