"""The order of a solution, and what it prints only once."""

from itertools import permutations

import pytest

from depcalc.derivation.expr import Named, Sym, lift
from tests.worksheet.support import A, B, outline, planned, sheet


def citing(id, *cited):
    work = sheet()
    for derived in cited:
        work.use(derived)
    work.step(id, id.title(), f"About {id}.")
    return work.done(id)


def ids(plan):
    return [step.id for step in plan.steps()]


@pytest.mark.parametrize("order", list(permutations(["base", "left", "right", "top"])))
def test_a_derivation_is_printed_once_and_before_what_cites_it(order):
    base = citing("base")
    left, right = citing("left", base), citing("right", base)
    derivations = {"base": base, "left": left, "right": right, "top": citing("top", left, right)}
    printed = ids(planned(*(derivations[id] for id in order)))
    assert printed[0] == "base" and printed[-1] == "top"
    assert sorted(printed[1:-1]) == ["left", "right"]


def test_a_step_that_goes_on_after_a_citation_comes_after_it():
    work = sheet("outer", "First.")
    work.use(citing("inner"))
    work.say("Then.")
    assert outline(planned(work.done(None))) == [
        ("inner", ["About inner."]),
        ("outer", ["First.", "Then."]),
    ]


def test_a_mapped_value_shares_its_derivation():
    base = citing("base")
    plan = planned(base)
    assert plan.use(base.map(str.upper)) == "BASE"
    assert ids(plan) == ["base"]


def test_a_plan_does_not_change_the_derivations_in_it():
    work = sheet("product")
    product = work.define("P", "", A * B)
    derived = work.done(product)
    assert planned(derived).box(product, lift(6), "=")
    assert outline(planned(derived)) == [("product", ["P = a*b = 2*3 = 6"])]


def sharing(id, key=None, own=False):
    work = sheet(id, "Multiply:")
    with work.shared(key):
        work.define("P", "", A * B)
    if own:
        work.define("S", "", A + B)
    return work.done(None)


def test_a_shared_equation_is_printed_once():
    assert outline(planned(sharing("first"), sharing("second", own=True))) == [
        ("first", ["Multiply:", "P = a*b = 2*3 = 6"]),
        ("second", ["Multiply:", "S = a + b = 2 + 3 = 5"]),
    ]


def test_a_step_with_only_prose_left_is_dropped():
    assert ids(planned(sharing("first"), sharing("second"))) == ["first"]
    assert ids(planned(sharing("second"), sharing("first"))) == ["second"]


def test_blocks_are_shared_only_under_one_key():
    plan = planned(sharing("first", key=1), sharing("second", key=2), sharing("third", key=1))
    assert ids(plan) == ["first", "second"]


def test_an_explanation_is_given_once():
    def explaining(id):
        work = sheet(id)
        work.explain("The rule.")
        work.say("Its use.")
        return work.done(None)

    assert outline(planned(explaining("first"), explaining("second"))) == [
        ("first", ["The rule.", "Its use."]),
        ("second", ["Its use."]),
    ]


def joining(text, joins=True):
    work = sheet("law", "By the law:", joins=joins)
    work.say(text)
    return work.done(None)


def test_a_step_joins_its_like_without_repeating_it():
    plan = planned(joining("One."), joining("Two."))
    assert outline(plan) == [("law", ["By the law:", "One.", "Two."])]


def test_a_step_joins_only_if_it_asks_to_and_is_next():
    assert ids(planned(joining("One."), joining("Two.", joins=False))) == ["law", "law"]
    assert ids(planned(joining("One."), citing("gap"), joining("Two."))) == ["law", "gap", "law"]


def defined(formula):
    work = sheet("define")
    quantity = work.define("P", "", formula)
    return quantity, planned(work.done(quantity))


def test_the_answer_is_boxed_once_after_its_working():
    product, plan = defined(A * B)
    assert plan.box(product, lift(6), "≈") and plan.box(product, lift(6), "≈")
    assert outline(plan) == [("define", ["P = a*b = 2*3 = 6", "[P ≈ 6]"])]


def test_an_equation_that_is_only_the_answer_becomes_the_box():
    formula = Sym("x") + 1
    quantity, plan = defined(formula)
    assert plan.box(quantity, formula, "=")
    assert outline(plan) == [("define", ["[P = x + 1]"])]


def test_only_an_equation_of_the_last_step_is_boxed():
    product, plan = defined(A * B)
    assert not plan.box(Named("Q", "", A), lift(2), "=")
    plan.use(citing("later"))
    assert not plan.box(product, lift(6), "=")
    assert not planned().box(product, lift(6), "=")


def test_a_box_ends_a_step_that_goes_on_to_other_quantities():
    work = sheet("define")
    product = work.define("P", "", A * B)
    work.define("S", "", A + B)
    plan = planned(work.done(None))
    assert plan.box(product, lift(6), "=")
    assert outline(plan) == [("define", ["P = a*b = 2*3 = 6", "S = a + b = 2 + 3 = 5", "[P = 6]"])]


def test_a_line_that_only_leads_to_a_known_result_is_left_out():
    product = Named("P", "", A * B)
    double = Named("D", "", 2 * product)
    first, second = sheet("first"), sheet("second")
    first.equation(double, lift(12))
    with second.shared():
        for quantity in (product, double, Named("H", "", double / A)):
            second.state(quantity)
    assert outline(planned(first.done(None), second.done(None)))[1][1] == ["H = D/a = 12/2 = 6"]
