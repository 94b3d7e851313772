"""No answer leaves its range, a life that ends has a mean, and 0/0 gives way to its limit."""

import math

import mpmath
import pytest

import depcalc
from depcalc.model.ranges import Range
from depcalc.performance.transfer.layers import ProtocolStack
from depcalc.solver.registry import KINDS, model_class
from tests.oracles import formula_at
from tests.support import close, refusal, results, values, warnings


def unit(formula, system="u"):
    return (
        "kind: blocks\n"
        f'components: {{u: {{reliability: "{formula}"}}, v: {{mttf: 10}}}}\n'
        f"system: {system}\n"
    )


def test_every_probability_declares_its_range():
    measures = [measure for kind in KINDS for measure in model_class(kind).MEASURES.values()]
    chances = [
        m
        for m in measures
        if any(word in m.name for word in ("probability", "reliab", "availab", "cdf"))
    ]
    assert len(chances) > 20
    assert [m.name for m in chances if m.within is not Range.PROBABILITY] == []


@pytest.mark.parametrize(
    "formula, system, function, ends",
    [
        ("1 - t/4", "{series: [u, v]}", lambda t: (1 - t / 4) * mpmath.exp(-t / 10), [0, 4]),
        (
            "1 - t/4",
            "{parallel: [u, v]}",
            lambda t: 1 - min(t / 4, 1) * (1 - mpmath.exp(-t / 10)),
            [0, 4, mpmath.inf],
        ),
        ("max(0, 1 - t^2/2)", "u", lambda t: 1 - t**2 / 2, [0, mpmath.sqrt(2)]),
        ("min(1, exp(3 - t))", "u", lambda t: min(1, mpmath.exp(3 - t)), [0, 3, mpmath.inf]),
        ("cos(t)", "u", mpmath.cos, [0, mpmath.pi / 2]),
        ("sqrt(1 - t/9)", "u", lambda t: mpmath.sqrt(1 - t / 9), [0, 9]),
        (
            "if(t < 1, 1, if(t < 3, 0.5, 0))",
            "{parallel: u, n: 2}",
            lambda t: 1 if t < 1 else 0.75,
            [0, 1, 3],
        ),
        ("1 - exp(-(1/t)^2)", "u", lambda t: -mpmath.expm1(-(t**-2)), [0, 1, mpmath.inf]),
        ("if(t < 2, 1, (2/t)^3)", "u", lambda t: min(1, (2 / t) ** 3), [0, 2, mpmath.inf]),
    ],
)
def test_the_mean_of_a_life_with_an_end_or_with_cases(formula, system, function, ends):
    assert values(unit(formula, system) + "find: [mttf]") == {
        "mttf": close(float(mpmath.quad(function, ends)))
    }


def test_an_end_in_symbols():
    assert formula_at(
        results(unit("(1 - t/b)^3") + "find: [mttf]")["mttf"]["expression"], b=8
    ) == close(2)


@pytest.mark.parametrize("formula, time", [("(1 - t/2)^2", 3), ("1 - t", 8), ("1.5 exp(-t)", 0.1)])
def test_a_formula_has_no_value_where_it_is_no_probability(formula, time):
    assert "no probability" in refusal(
        unit(formula, "{series: [u, v]}") + f"find: [reliability({time})]"
    )


def test_an_event_above_one_is_refused_although_the_top_event_is_not():
    tree = (
        "kind: fault_tree\nevents: {a: 0.1 t, b: 0.01}\ntop: {and: [a, b]}\nfind: [probability(20)]"
    )
    assert "`a` is no probability" in refusal(tree)


def test_a_reliability_that_rises_is_refused():
    assert "rises" in refusal(unit("1 - exp(-t)"))


def test_impossible_measurements_give_no_negative_time():
    laws = "kind: laws\npopulation: 2\nthroughput: 1\nthink_time: 5\nfind: [response_time]"
    assert "must be 0 or more" in refusal(laws)


def test_limits_in_time():
    weibulls = (
        "kind: blocks\n"
        "components: {u: {weibull: {shape: 0.5, scale: 10}}}\n"
        "system: {parallel: u, n: 2}\n"
    )
    assert values(weibulls + "find: [hazard(0), u.hazard(0)]") == {
        "hazard(0)": close(0.1),
        "u.hazard(0)": "inf",
    }
    tree = (
        "kind: fault_tree\n"
        "events: {a: {failure_rate: x}, b: {failure_rate: 3}}\n"
        "top: {or: [a, b]}\n"
    )
    found = results(tree + 'find: {c: "criticality(a, 0)"}')
    assert formula_at(found["c"]["expression"], x=1) == close(1 / 4)


def test_the_hazard_far_out_in_the_tail():
    pair = (
        "kind: blocks\n"
        "components: {u: {mttf: 1}}\n"
        "system: {parallel: u, n: 2}\n"
        "find: {h: hazard(5000)}"
    )
    assert values(pair) == {"h": close(1)}


def test_the_average_over_an_instant():
    chain = (
        "kind: markov\n"
        "transitions: {a -> b: 1}\n"
        "rewards: {r: {a: 3}}\n"
        "find: {w: 'averaged(r, 2, 2)'}"
    )
    assert values(chain) == {"w": close(3 * math.exp(-2))}


def test_limits_in_a_parameter():
    text = (
        "kind: calculation\n"
        "parameters: {r: 1, a: 2, b: 2}\n"
        "find: {p: (1 - r)/(1 - r^5), q: (e^(-a) - e^(-b))/(b - a)}"
    )
    assert values(text) == close({"p": 0.2, "q": math.exp(-2)})
    assert "limit" in warnings(text)


@pytest.mark.parametrize("formula", ["x/y", "1/x", "z/x"])
def test_a_quotient_without_a_limit_names_its_denominator(formula):
    said = refusal(f"kind: calculation\nparameters: {{x: 0, y: 0}}\nfind: [{formula}]")
    assert f"denominator {formula[-1]} is 0" in said


@pytest.mark.parametrize("bug", [ZeroDivisionError, KeyError])
def test_a_bug_is_reported_as_ours(monkeypatch, bug):
    def broken(self):
        raise bug

    monkeypatch.setattr(ProtocolStack, "overhead", property(broken))
    solved = depcalc.solve({"kind": "transfer", "size": "1 kB", "find": ["overhead", "packets"]})[
        "1"
    ]
    assert "fault in depcalc, not in your file" in solved["overhead"].error
    assert solved["packets"].value == 1


def test_a_root_in_symbols_ends_the_life():
    assert formula_at(
        results(unit("1 - a t^3") + "find: [mttf]")["mttf"]["expression"], a=8
    ) == close(3 / 8)
    assert "symbols have values" in refusal(unit("exp(-a t) - b t") + "find: [mttf]")


@pytest.mark.parametrize(
    "formula, time", [("1 - t/T", "2 T"), ("(1 - t/T)^2", "1.5 T"), ("1 - t/5", "6")]
)
def test_symbols_do_not_lift_the_guard(formula, time):
    text = unit(formula, "{series: [u, v]}").replace("mttf: 10", "failure_rate: lambda")
    assert "no probability" in refusal(text + f"find: [F({time})]")


def test_what_is_no_lifetime_has_no_mean():
    assert "rises" in refusal(unit("1 - exp(-lambda t)"))
    tree = "kind: fault_tree\nevents: {a: %s, b: {mttf: 1}}\ntop: {%s: [a, b]}\nfind: [mttf]"
    assert "falls with time" in refusal(tree % ("exp(-t)", "or"))
    assert "go away again" in refusal(tree % ("{mttf: 2}", "xor"))


def test_heavy_tails_and_no_failures():
    assert values(unit("1/(1 + t)^1.05") + "find: [mttf]") == {"mttf": close(20)}
    assert values(unit("1/(1 + t)") + "find: [mttf]") == {"mttf": "inf"}
    assert values("kind: blocks\ncomponents: {v: {failure_rate: 0}}\nsystem: v\nfind: [mttf]") == {
        "mttf": "inf"
    }


def test_values_that_order_the_pieces_are_put_in():
    units = '{u: {reliability: "max(0, 1 - t/a)"}, v: {reliability: "max(0, 1 - t/b)"}}'
    text = (
        "kind: blocks\n"
        f"parameters: {{a: 9, b: 9}}\n"
        f"components: {units}\n"
        f"system: {{parallel: [u, v]}}\n"
        "find: [mttf]"
    )
    assert formula_at(results(text)["mttf"]["expression"]) == close(6)
