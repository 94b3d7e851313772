"""A weighted sum of state probabilities: as a function of time, and at one time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ....algebra.numbers import constant, evaluate, in_numbers
from ....algebra.rational import SMALL_WORK, TooLarge, simplify
from ....derivation.derived import Derived
from ....derivation.expr import NONE, ONE, Add, Curve, Expr, Named, Sym, T, add
from ....derivation.walk import substitute
from ....worksheet.sheet import Worksheet, abridged, gap
from ..equations import WRITTEN, solve_exactly
from ..sums import SUMMED, TABULATED, by_levels, in_columns
from .cover_up import CoverUp
from .laplace import transformed_equations
from .laplace_steps import FRACTIONS, IN_TIME, write_rules
from .partial_fractions import Inverter, Mode, NoClosedForm, sum_in_time
from .probabilities import Transient, Wanted

_FORMULA_STATES = 24  # the most for which a formula in rounded numbers is tried
_FORMULA_WORK = 50 * SMALL_WORK
_ELIMINATED = 4  # states; for more, the transforms in numbers are not written one by one
_SPLIT_MODES = 6  # of more, the partial fractions in numbers are not written
_SOLUTION = (
    "With Q the matrix of the rates, the equations read P′(t) = P(t)·Q, "
    "and have the solution P(t) = P(0)·e^(Qt)."
)


@dataclass(frozen=True)
class _Expansion:
    """A transform with its partial fractions, and the inverter that has named their roots."""

    transform: Expr
    modes: Sequence[Mode]
    inverter: Inverter


def function_of_time(transient: Transient, wanted: Wanted) -> Derived[Named]:
    """By the Laplace transform, or else by the matrix exponential."""
    wanted = _reachable_part(transient, wanted)
    work, states = Worksheet(transient.display), transient.states_for(wanted.weights)
    found = transient.solved(states)
    if found is None or found.modes is None or found.inverter.numerical:
        return _without_exact_formula(transient, wanted)
    transform = found.transform_of(wanted.weights, wanted.accumulated)
    modes = found.inverter.modes(transform, None)
    result = replace(wanted.name, value=sum_in_time(modes), absorbs=found.chain.absorbs)
    if not found.is_stepwise or wanted.accumulated:
        split = _Expansion(transform, modes, found.inverter)
        return work.done(_by_its_transform(work, transient, wanted, result, split))
    total = _total(wanted, work.use(transient.each_inverted(states)))
    if wanted.is_name_of(total) and isinstance(total, Named):
        return work.done(total)
    work.step(*IN_TIME, joins=True)
    if wanted.why:
        work.say(wanted.why)
    return work.done(work.state(replace(result, value=total, short=result.value)))


def _reachable_part(transient: Transient, wanted: Wanted) -> Wanted:
    weights = {i: weight for i, weight in wanted.weights.items() if i in transient.reachable}
    return replace(wanted, weights=weights)


def _total(wanted: Wanted, names: dict[int, Named]) -> Expr:
    return add(weight * names[i] for i, weight in wanted.weights.items())


def _by_its_transform(
    work: Worksheet, transient: Transient, wanted: Wanted, result: Named, split: _Expansion
) -> Named:
    """Add the transforms first, so that only their sum has to be inverted."""
    chain, s, states = transient.chain, transient.s, transient.states_for(wanted.weights)
    in_s = Named(
        result.base, result.sub, simplify(split.transform), None, (s,), absorbs=result.absorbs
    )
    why = wanted.why
    if not why and len(wanted.weights) > 1:
        why = "Add the transforms first, so that only their sum has to be inverted."
    if wanted.accumulated:
        why += f" Integrating from 0 to t divides the transform by {s.name}."
    if not transient.solved(states) or (not chain.free and len(states) > _ELIMINATED):
        work.use(transient.forward(states))
        work.step("markov.laplace", "Laplace transform")
        work.say(
            f"P′(t) becomes {s.name}·P({s.name}) − P(0). Put in the rates per {work.clock.word}, "
            f"and solve these linear equations by elimination. {why}"
        )
        work.equation(in_s, in_s.value)
    elif wanted.is_name_of(total := _total(wanted, work.use(transient.transformed(states)))):
        assert isinstance(total, Named)
        in_s = total
    else:
        work.step(*(FRACTIONS if len(split.modes) > 1 else IN_TIME))
        if why:
            work.say(why.strip())
        work.equation(in_s, total / s if wanted.accumulated else total, in_s.value)
    taken = chain.free | chain.inputs | in_s.free
    if chain.free or len(split.modes) <= _SPLIT_MODES:
        CoverUp(work, split.inverter, taken).split(in_s, split.modes)
    else:
        work.say(
            f"This has {len(split.modes)} partial fractions, one for each root of the denominator."
        )
    work.step(*IN_TIME, joins=True)
    write_rules(work, split.modes, s, taken)
    return work.state(result)


def _without_exact_formula(transient: Transient, wanted: Wanted) -> Derived[Named]:
    """Values come from the matrix exponential; a formula in rounded numbers may go with them."""
    work, chain, weights = Worksheet(transient.display), transient.chain, wanted.weights
    states, split = transient.states_for(weights), _in_rounded_numbers(transient, wanted)
    formula = sum_in_time(split.modes) if split else None
    curve = transient.exponential.curve(weights, wanted.accumulated, formula)
    result = replace(wanted.name, value=curve, absorbs=chain.inputs)
    if split and len(split.modes) <= _SPLIT_MODES:
        return work.done(_by_its_transform(work, transient, wanted, result, split))
    total = _total(wanted, work.use(transient.forward(states)))
    if (found := transient.solved(states)) and found.obstacle:
        in_s = _total(wanted, work.use(transient.transformed(states)))
        work.step("markov.no_closed_form", "No closed form")
        if not wanted.accumulated and not wanted.is_name_of(in_s):
            whole = Named(result.base, result.sub, in_s, None, (transient.s,))
            work.equation(whole, in_s, simplify(in_s))
        work.say(
            f"The denominator has a factor of degree {found.obstacle} whose roots have no "
            "practical formula, so the transform can be inverted only once the rates have values."
        )
    else:
        work.step("markov.exponential", "Solve the equations")
        work.explain(_SOLUTION)
    if formula is not None:
        work.say(
            "Each probability is then a sum of exponentials, whose exponents are the eigenvalues "
            f"of Q. They are found numerically, with rates per {work.clock.word}."
        )
    if wanted.why:
        work.say(wanted.why)
    if wanted.accumulated or len(weights) > WRITTEN:
        summed = total if len(weights) <= WRITTEN else f"the sum over the {len(weights)} states"
        verb = " is the integral from 0 to t of " if wanted.accumulated else " is "
        work.say(result, verb, summed, ".")
        return work.done(work.state(result))
    if formula is not None:
        return work.done(work.state(result, *([] if wanted.is_name_of(total) else [total]), curve))
    if wanted.is_name_of(total) and isinstance(total, Named):
        return work.done(total)
    return work.done(work.state(replace(result, value=total)))


def _in_rounded_numbers(transient: Transient, wanted: Wanted) -> _Expansion | None:
    """The transform of the sum and its partial fractions, if there are only numbers in it."""
    has_symbols = transient.chain.free or any(weight.free for weight in wanted.weights.values())
    if has_symbols or len(transient.reachable) > _FORMULA_STATES:
        return None
    chain, s = transient.chain.mapped(constant), transient.s
    try:
        equations = transformed_equations(chain, sorted(transient.reachable), s)
        values = solve_exactly(equations, _FORMULA_WORK).values
        total = add(constant(weight) * values[i] for i, weight in wanted.weights.items())
        transform = total / s if wanted.accumulated else total
        inverter = Inverter(s, rounds=True)
        return _Expansion(transform, inverter.modes(transform, _FORMULA_WORK), inverter)
    except (TooLarge, NoClosedForm):
        return None


def value_at(
    transient: Transient, wanted: Wanted, function: Derived[Named], time: Expr
) -> Derived[Expr]:
    """The number: from the function if that is soon derived, else from the matrix exponential."""
    wanted = _reachable_part(transient, wanted)
    work = Worksheet(transient.display)
    found = transient.solved(transient.states_for(wanted.weights))
    if found is not None and found.is_short and found.chain is transient.chain:
        return work.done(work.at(work.use(function), time))
    result = substitute(function.value, {T: time})
    assert isinstance(result, Named)
    if found is None or not found.is_short:
        value = work.done(_from_exponential(work, transient, wanted, result, time))
        return replace(value, hides_formula=function.hides_formula)
    formula = work.final(work.use(function))
    if isinstance(formula, Curve) and formula.formula is not None:
        formula = formula.formula
    formula = in_numbers(formula)
    put_in = work.put_in(substitute(formula, {T: Sym("t", constant(time))}))
    work.step("evaluate", "Put in the time", f"The rates are per {work.clock.word}, so t is in ")
    work.extend(f"{work.clock.word}s.")
    work.equation(result, *([put_in] if result.dim == NONE else []), work.value(result))
    return work.done(result)


def _from_exponential(
    work: Worksheet, transient: Transient, wanted: Wanted, result: Named, time: Expr
) -> Named:
    chain, in_time = transient.chain, work.use(transient.forward(transient.reachable))
    work.step("markov.exponential", "Solve the equations numerically")
    work.explain(
        f"{_SOLUTION} This matrix exponential is summed as a Taylor series in interval "
        "arithmetic, so every digit shown is certain."
    )
    if wanted.accumulated:
        summed = _total(wanted, in_time) if len(wanted.weights) <= SUMMED else "that sum"
        work.say(f"{wanted.why} ", wanted.name, " is the integral from 0 to t of ", summed)
        work.extend(". It is solved for with the forward equations, as one more unknown.")
        return work.state(result, work.value(result))
    at_time = {i: substitute(name, {T: time}) for i, name in in_time.items()}
    rows = [(chain.names[i], work.value(chance)) for i, chance in at_time.items()]
    with work.shared((transient, time)):
        header = "state", Named("P", "", ONE, args=(time,))
        in_columns(
            work, header, [row or gap(2) for row in abridged([*rows, ("sum", ONE)], TABULATED)]
        )
    terms = [(weight, at_time[i]) for i, weight in wanted.weights.items()]
    total = add(weight * chance for weight, chance in terms)
    rest = [chance for i, chance in at_time.items() if i not in wanted.weights]
    is_share = all(weight is ONE for weight, _ in terms)
    if wanted.why:
        work.say(wanted.why)
    if (
        is_share
        and 0 < 2 * len(rest) < len(terms)
        and len(rest) < SUMMED
        and evaluate(result) > 0.5
    ):
        work.extend(" That is 1 minus the others." if wanted.why else "Take the others from 1.")
        return work.state(result, Add((ONE, *(-chance for chance in rest))))
    if len(terms) > SUMMED:
        return by_levels(work, result, terms)
    return work.state(result, work.value(result) if wanted.is_name_of(total) else total)
