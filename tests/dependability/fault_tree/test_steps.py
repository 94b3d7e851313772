"""The lines of a solution for a fault tree, against what is worked out here."""

import math

from tests.support import printed


def solution(top, find, names="abc", data="{probability: 0.1}"):
    events = ", ".join(f"{name}: {data}" for name in names)
    return printed(f"kind: fault_tree\nevents: {{{events}}}\ntop: {top}\nfind: {find}")


REPEATED = "{and: [{or: [a, b]}, {or: [a, c]}]}"


def test_each_rule_of_the_reduction_names_what_it_removes():
    text = solution(REPEATED, "[cut_sets]")
    assert "substitute = (a + b)·(a + c) multiply out = a·a + a·c + b·a + b·c" in text
    assert "idempotence a·a = a absorption a removes a·c and b·a so top = a + b·c" in text


def test_path_sets_come_from_the_dual_tree():
    assert "= a·b + a·c" in solution(REPEATED, "[path_sets]")


def test_negated_events_are_dropped():
    text = solution("{or: [{xor: [a, b]}, {and: [c, {not: c}]}]}", "[cut_sets]")
    assert "= a·b′ + a′·b + c·c′ X·X′ = 0 removes c·c′ drop each X′ a + b" in text


def test_a_large_reduction_gives_its_counts():
    ors = "{or: [a, b, c, d]}, {or: [e, f, g, h]}, {or: [i, j, a]}"
    text = solution(f"{{and: [{ors}]}}", "[cut_sets, rare_event]", "abcdefghij")
    assert f"top {4 * 4 * 3} {4 + 3 * 4 * 2}" in text
    assert "2 4 0.04 3 24 0.024" in text


def test_an_importance_derives_its_two_conditional_values():
    text = solution(REPEATED, "[birnbaum(b)]")
    assert "If b occurs, what is left is a + c." in text
    assert "= 1 − (1 − 0.1)·(1 − 0.1) = 0.19" in text
    assert "Q_top(b = 1) − Q_top(b = 0) = 0.19 − 0.1" in text


def test_equal_events_are_worked_once_and_counted_together():
    text = solution("{at_least: 2, of: [a, b, c]}", "[probability(10 h)]", data="{mttf: 100 h}")
    q = f"{1 - math.exp(-0.1):.6g}"
    assert "q_b(10 h) = q_c(10 h) = q_a(10 h)" in text
    assert f"= {q}³ + 3·{q}²·(1 − {q})" in text


def test_a_long_case_is_taken_gate_by_gate():
    events = ", ".join(f"{name}: {{probability: 0.1}}" for name in "abcdep")
    text = printed(f"""
        kind: fault_tree
        events: {{{events}}}
        gates:
          vote: {{at_least: 2, of: [a, b, c]}}
          left: {{or: [vote, p]}}
          right: {{or: [d, e, p]}}
        top: {{and: [left, right]}}
        find: [probability]
    """)
    assert "Gate vote needs 2 of its 3 inputs, which all have the probability q_a." in text
    assert f"= Q_vote·Q_right(p = 0) = {3 * 0.1**2 - 2 * 0.1**3:.6g}·{1 - 0.9**2:.6g}" in text


def test_common_factors_spare_a_nested_conditioning():
    products = ", ".join(f"{{and: [{x}, {y}]}}" for x in "ab" for y in "cd")
    text = solution(f"{{or: [{products}]}}", "[probability]", "abcd")
    assert "(a + b)·(c + d)" in text and f"= {0.19**2:.6g}" in text
    assert "ondition on" not in text


def test_a_long_formula_is_taken_in_parts():
    names = [f"e{i}" for i in range(20)]
    text = solution(f"{{or: [{', '.join(names)}]}}", "[probability]", names)
    assert "Q_top = 1 − product_top,1·product_top,2" in text
    assert f"{1 - 0.9**20:.6g}" in text
