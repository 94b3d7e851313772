"""A chain in discrete time, step by step."""

from collections.abc import Sequence
from dataclasses import replace

from ....algebra.rational import Field, Rational, shortest, simplify
from ....derivation.derived import Derived
from ....derivation.expr import ONE, ZERO, Add, Expr, Mul, Named, Sym, T, add, lift
from ....derivation.steps import Cell
from ....derivation.walk import substitute
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet, abridged, gap, listed
from ...chain import Chain
from ...describe import MATRIX_STATES, show_matrix, state_list
from ...patterns import unused
from ...queries import whole_steps
from ..equations import READABLE, first_variant
from ..sums import TABULATED, conclude, in_columns
from .ball_expm import MatrixExponential
from .laplace import Transforms
from .partial_fractions import Mode, discrete_form
from .probabilities import Transient, Wanted

STEPS_WRITTEN_OUT = 40
_FITTED = 4  # coefficients; the equations for more are not written
_ROW = "Let π(t) be the row of the state probabilities Pᵢ(t) after t steps."


def after_steps(display: Display, chain: Chain, wanted: Wanted, time: Expr) -> Derived[Expr] | None:
    """The weighted sum after `time` steps, or added up until then; None if it takes floats.

    Method: π(t + 1) = π(t)·P, in exact arithmetic. Cost: one product for each arc and step.
    Reference: Norris, "Markov Chains", 1997, section 1.1.
    """
    count = whole_steps(time)

    def derive(variant: Chain, allowance: int | None) -> Derived[Expr]:
        work = Worksheet(display)
        rows = _first_rows(variant, count, allowance)
        show_matrix(work, chain)
        work.step("markov.steps", "Step by step")
        work.explain(_ROW)
        work.say("Each row is the one before, times the transition matrix: π(t + 1) = π(t)·P.")
        if len(chain) <= MATRIX_STATES:
            with work.shared(chain):
                _show_rows(work, chain, rows, range(len(chain)))
        totals = [entry - entry for entry in rows[0]]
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


def _first_rows(chain: Chain, count: int, allowance: int | None) -> list[list[Rational]]:
    """The state probabilities at the start, and after each of `count` steps."""
    field = Field(chain.formulas, allowance)
    moves = [(i, j, field(p)) for i, row in enumerate(chain.rates) for j, p in row.items()]
    rows = [[field(chain.initial.get(i, ZERO)) for i in range(len(chain))]]
    for _ in range(count):
        row = list(rows[-1])
        for i, j, probability in moves:
            flow = rows[-1][i] * probability
            row[i], row[j] = row[i] - flow, row[j] + flow
        rows.append(row)
    return rows


def _show_rows(
    work: Worksheet, chain: Chain, rows: Sequence[Sequence[Rational]], states: Sequence[int]
) -> None:
    table: list[tuple[Cell, ...]] = [
        (str(t), *(row[i].expr() for i in states)) for t, row in enumerate(rows)
    ]
    header = "t", *(chain.names[i] for i in states)
    work.table(header, [row or gap(len(header)) for row in abridged(table)])


def _weigh(
    work: Worksheet, chain: Chain, wanted: Wanted, names: Sequence[Named], time: Expr
) -> Named:
    """The weighted sum of `names`: each state's probability, or its expected number of visits."""
    if wanted.accumulated:
        work.say(
            "Add the rows before t = ", time, ", to get Lᵢ, the expected steps spent in state i."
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
    work.step("markov.powers", "Powers of P")
    work.explain(_ROW)
    work.say("Each step multiplies the row by P, so π(t) = π(0)·Pᵗ.")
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
    result = replace(name, value=formula, absorbs=found.chain.absorbs)
    if modes:
        _write_eigenvalues(work, result, found, modes, accumulated)
    if 0 < len(modes) <= _FITTED:
        _write_fit(work, result, found, modes, wanted)
    elif modes:
        work.say(f"Its values at t = 0 to {len(modes) - 1} give the {len(modes)} coefficients.")
    return work.done(work.state(result))


def _write_eigenvalues(
    work: Worksheet, function: Named, found: Transforms, modes: Sequence[Mode], accumulated: bool
) -> None:
    """Which powers the function has, and why."""
    chain, states = found.chain, sorted(found.equations)
    work.say(function, " is a sum of powers of the eigenvalues of P. ")
    if len(states) < len(chain):
        work.extend(
            f"It depends only on {state_list(chain, states)}, so keep just that part of P. "
        )
    if found.is_coupled:
        _write_determinant(work, found)
    else:
        diagonal = [simplify(1 - chain.exit_rate(i), factored=False) for i in states]
        work.extend(
            "No state is entered again once it is left, so the matrix can be ordered to be "
            "triangular, and the eigenvalues are on its diagonal: ",
            *listed(diagonal),
            ".",
        )
    if accumulated:
        work.extend(" Adding up over the steps brings in one more root, 1.")
    values = listed(list(dict.fromkeys(shortest(1 + mode.pole) for mode in modes)))
    if len(modes) < len(states) + accumulated:
        work.extend(" Without the terms whose coefficient is 0, that leaves ", *values, ".")
    elif found.is_coupled:
        work.extend(" So the powers are those of ", *values, ".")
    if any(mode.power for mode in modes):
        work.extend(" A repeated root brings a factor in t.")


def _write_determinant(work: Worksheet, found: Transforms) -> None:
    """The equation of the eigenvalues. Irrational ones are named by their distance from 1."""
    chain, states, roots = found.chain, sorted(found.equations), found.inverter.definitions
    x = unused(chain, "ryz" if roots else "xyz")
    if roots:
        work.extend(
            f"The eigenvalues are 1 + {x.name}, for each root {x.name} of det((1 + {x.name})·I − P)"
        )
    else:
        work.extend(f"The eigenvalues are the roots of det({x.name}·I − P)")
    if len(states) <= _FITTED:
        polynomial = _characteristic(chain, states, x, shift=ZERO if roots else ONE)
        if polynomial.size <= READABLE:
            work.extend(" = ", polynomial)
    work.extend(". The quadratic formula gives:" if roots else ".")
    for root in roots:
        work.state(root)


def _characteristic(chain: Chain, states: Sequence[int], x: Sym, shift: Expr) -> Expr:
    """det((x − shift)·I − Q) among these states, with Q = P − I, by powers of x.

    Method: the product of the pivots of Gaussian elimination; x keeps them from being 0. Cost: n³
    operations on rational functions.
    """

    def entry(i: int, j: int) -> Expr:
        return x - shift + chain.exit_rate(i) if i == j else -chain.rates[i].get(j, ZERO)

    field = Field([x, *chain.formulas], None)
    rows = [[field(entry(i, j)) for j in states] for i in states]
    product = field.number(1)
    while rows:
        (pivot, *top), *rest = rows
        product = product * pivot
        rows = [[a - first / pivot * b for a, b in zip(row, top)] for first, *row in rest]
    powers = product.by_power([field.variables.index(x)])
    return add(powers[k].expr(factored=False) * x ** k[0] for k in sorted(powers, reverse=True))


def _write_fit(
    work: Worksheet, function: Named, found: Transforms, modes: Sequence[Mode], wanted: Wanted
) -> None:
    """The function with unknown coefficients, and the first steps that settle them."""
    unknowns = [Named("K", str(n), mode.coefficient, None) for n, mode in enumerate(modes, 1)]
    form = discrete_form([replace(m, coefficient=k) for m, k in zip(modes, unknowns)])
    assert form is not None
    work.equation(function, form)
    rows = _first_rows(found.chain, len(modes) - 1, None)
    work.say("The first rows π(t) give the coefficients.")
    if len(modes) > 1 and len(found.equations) <= MATRIX_STATES:
        _show_rows(work, found.chain, rows, sorted(found.equations))
    for t in range(len(modes)):
        early, fitted = (substitute(formula, {T: lift(t)}) for formula in (function, form))
        terms = [
            row[i].expr() if weight is ONE else Mul((weight, row[i].expr()))
            for row in (rows[:t] if wanted.accumulated else [rows[t]])
            for i, weight in wanted.weights.items()
            if row[i]
        ]
        summed = [Add(tuple(terms))] if len(terms) > 1 else terms
        work.equation(early, *summed, simplify(add(terms)), fitted)
    for unknown in unknowns:
        work.equation(unknown, unknown.value, note=("from the first values",))
