"""A chain in discrete time, step by step."""

from collections.abc import Sequence
from dataclasses import replace

from ....algebra.rational import Field, shortest, simplify
from ....derivation.derived import Derived
from ....derivation.expr import ZERO, Expr, Named, T, add, lift
from ....derivation.steps import Cell
from ....derivation.walk import substitute
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet, abridged, gap, listed
from ...chain import Chain
from ...describe import MATRIX_STATES, show_matrix
from ...queries import whole_steps
from ..equations import first_variant
from ..sums import TABULATED, conclude, in_columns
from .ball_expm import MatrixExponential
from .partial_fractions import Mode, discrete_form
from .probabilities import Transient, Wanted

STEPS_WRITTEN_OUT = 40
_FITTED = 4  # coefficients; the equations for more are not written


def after_steps(display: Display, chain: Chain, wanted: Wanted, time: Expr) -> Derived[Expr] | None:
    """The weighted sum after `time` steps, or added up until then; None if it takes floats.

    Method: P(n + 1) = P(n)·P, in exact arithmetic. Cost: one product for each arc and step.
    Reference: Norris, "Markov Chains", 1997, section 1.1.
    """
    count = whole_steps(time)

    def derive(variant: Chain, allowance: int | None) -> Derived[Expr]:
        work = Worksheet(display)
        field = Field(variant.formulas, allowance)
        moves = [(i, j, field(p)) for i, row in enumerate(variant.rates) for j, p in row.items()]
        rows = [[field(variant.initial.get(i, ZERO)) for i in range(len(chain))]]
        for _ in range(count):
            row = list(rows[-1])
            for i, j, probability in moves:
                flow = rows[-1][i] * probability
                row[i], row[j] = row[i] - flow, row[j] + flow
            rows.append(row)
        values = [[entry.expr() for entry in row] for row in rows]
        show_matrix(work, chain)
        work.step("markov.steps", "Step by step")
        work.explain(
            "Each row of state probabilities is the one before, times the transition matrix: "
            "P(n + 1) = P(n)·P."
        )
        if len(chain) <= MATRIX_STATES:
            table: list[tuple[Cell, ...]] = [(str(n), *row) for n, row in enumerate(values)]
            with work.shared(chain):
                header = "n", *chain.names
                work.table(header, [row or gap(len(header)) for row in abridged(table)])
        totals = [field.number(0)] * len(chain)
        for row in rows[:-1] if wanted.accumulated else rows[-1:]:
            totals = [total + entry for total, entry in zip(totals, row)]
        like = Named(
            "L" if wanted.accumulated else "P", "", ZERO, args=(time,), absorbs=variant.absorbs
        )
        names = [
            replace(like, sub=sub, value=total.expr())
            for sub, total in zip(chain.subscripts, totals)
        ]
        return work.done(_weigh(work, chain, wanted, names, time))

    return first_variant(chain, len(chain), derive, in_names=display.keeps_names)


def _weigh(
    work: Worksheet, chain: Chain, wanted: Wanted, names: Sequence[Named], time: Expr
) -> Named:
    """The weighted sum of `names`: each state's probability, or its expected number of visits."""
    if wanted.accumulated:
        work.say(
            "Add the rows before n = ", time, ", to get Lᵢ, the expected steps spent in state i."
        )
    if wanted.accumulated or len(chain) > MATRIX_STATES:
        cells = [(name, work.value(name)) for name in names]
        in_columns(
            work, ("state", "value"), [cell or gap(2) for cell in abridged(cells, TABULATED)]
        )
    terms = [(weight, names[i]) for i, weight in wanted.weights.items()]
    total = add(weight * name for weight, name in terms)
    if wanted.is_name_of(total):
        return work.state(terms[0][1])
    if wanted.why:
        work.say(wanted.why)
    return conclude(work, replace(wanted.name, value=total, args=(time,)), terms)


def over_steps(transient: Transient, wanted: Wanted) -> Derived[Named]:
    """The same as a function of the number of steps t.

    Method: the partial fractions of the chain with the generator P − I give the powers of P's
    eigenvalues; without them, P is raised to the power in ball arithmetic. Cost: that of
    `transforms`. Reference: Norris, "Markov Chains", 1997, section 1.1.
    """
    work, chain = Worksheet(transient.display), transient.chain
    weights, name, accumulated = wanted.weights, wanted.name, wanted.accumulated
    show_matrix(work, chain)
    work.step(
        "markov.powers", "Powers of P", "After t steps, the state probabilities are P(t) = P(0)·Pᵗ."
    )
    if wanted.why:
        work.say(wanted.why, " Add that up over the steps before t." if accumulated else "")
    found = transient.inverted(weights)
    modes = found.inverter.modes(found.transform_of(weights, accumulated), None) if found else []
    formula = discrete_form(modes) if found else None
    if found is None or formula is None or formula.rough:
        curve = MatrixExponential(chain).curve(weights, accumulated, formula)
        if formula is not None:
            work.say(
                "That is a sum of powers of the eigenvalues of P, which are found numerically."
            )
        return work.done(work.state(replace(name, value=curve, absorbs=chain.inputs)))
    for root in found.inverter.definitions:
        work.state(root)
    result = replace(name, value=formula, absorbs=found.chain.absorbs)
    _write_fit(work, result, modes)
    return work.done(work.state(result))


def _write_fit(work: Worksheet, function: Named, modes: Sequence[Mode]) -> None:
    """The function with unknown coefficients, and the first steps that settle them."""
    values = list(dict.fromkeys(shortest(1 + mode.pole) for mode in modes))
    if not values:
        return
    work.say(function, " is a sum of powers of the eigenvalues of P, the roots of det(P − x·I). ")
    work.extend("It needs ", *listed(values), ". The first steps give the coefficients.")
    if len(modes) > _FITTED:
        return
    unknowns = [Named("K", str(n), mode.coefficient, None) for n, mode in enumerate(modes, 1)]
    form = discrete_form([replace(m, coefficient=k) for m, k in zip(modes, unknowns)])
    assert form is not None
    work.equation(function, form)
    for step in map(lift, range(len(modes))):
        early, fitted = (substitute(formula, {T: step}) for formula in (function, form))
        work.equation(early, simplify(substitute(function.value, {T: step})), fitted)
    for unknown in unknowns:
        work.equation(unknown, unknown.value)
