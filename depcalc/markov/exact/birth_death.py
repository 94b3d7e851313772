"""The steady state of a birth-death chain, by the product formula.

Method: flow balances between neighbours, so each probability is the one before, times the rate up,
over the rate down. Cost: one product for each state. Reference: Kleinrock, "Queueing Systems",
volume 1, chapter 3.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from flint import arb, ctx

from ...algebra.numbers import PRECISIONS, ball, midpoint
from ...algebra.rational import SMALL_WORK, Field, TooLarge
from ...derivation.expr import ONE, Div, Expr, Named, add, rounded
from ...worksheet.sheet import Worksheet, abridged, gap
from .equations import READABLE, WRITTEN, shortened

UpAndDown = Sequence[tuple[Expr, Expr]]


def product_form(
    work: Worksheet,
    labels: Sequence[str],
    rates: UpAndDown,
    used: UpAndDown,
    allowance: int | None,
    like: Named,
) -> list[Named]:
    """The probabilities, where rates[k] leads from state k to k + 1 and back.

    It continues the current step. `used` are the same rates in the form to calculate with, and
    `like` is the pattern of the names.
    """
    births, deaths = zip(*rates)
    field = Field([rate for pair in used for rate in pair], allowance)
    products = [field.number(1)]
    for birth, death in used:
        products.append(products[-1] * field(birth) / field(death))
    total = sum(products[1:], products[0])
    ratios, closed = [product.expr() for product in products], (products[0] / total).expr()
    if allowance == SMALL_WORK and closed.size > READABLE:
        raise TooLarge
    first = replace(like, sub=labels[0], value=Div(ONE, add(ratios)), short=closed)
    names = [first]
    for label, ratio, product in list(zip(labels, ratios, products))[1:]:
        name = replace(like, sub=label, value=ratio * first)
        if field.variables and len(labels) <= WRITTEN:
            name = shortened(name, (product / total).expr())
        names.append(name)
    shown = abridged(range(len(births)), WRITTEN)
    for k in shown:
        if k is None:
            work.say("… and so on, down to:")
        else:
            work.equation(births[k] * names[k], deaths[k] * names[k + 1])
    work.step(
        "markov.product", "Solve along the chain", "Each probability is a multiple of ", first, ":"
    )
    for k in shown:
        if k is not None:
            by_neighbour = Div(births[k], deaths[k]) * names[k]
            work.equation(names[k + 1], by_neighbour, names[k + 1].value)
    normalise(work, names, ratios)
    return names


def normalise(work: Worksheet, names: Sequence[Named], ratios: Sequence[Expr]) -> None:
    """Find the first probability from the sum, and list the others."""
    first = names[0]
    work.step("markov.normalise", "Normalise", "The probabilities sum to 1.")
    if len(names) <= WRITTEN:
        work.equation(ONE, add(names), first * add(ratios))
    short = first.short or first.value
    work.state(first, short if first.free or short.size <= 25 else first.value)
    if not first.free:
        rows = [
            (name, work.value(name)) if name else ("…", "…")
            for name in abridged(names, WRITTEN + 4)
        ]
        work.table(("state", "probability"), rows)
    elif len(names) <= WRITTEN:
        for name in names[1:]:
            work.state(name, full=len(names) > 4)


class NumericProduct:
    """The product formula for thousands of states, in balls, whose exponents cannot overflow."""

    def __init__(self, births: Sequence[Fraction], deaths: Sequence[Fraction]) -> None:
        with ctx.workprec(PRECISIONS[0]):
            self._weights = [arb(1)]
            for birth, death in zip(births, deaths):
                self._weights.append(self._weights[-1] * ball(birth) / ball(death))
            self._total = sum(self._weights, arb(0))

    def probability(self, k: int) -> Expr:
        with ctx.workprec(PRECISIONS[0]):
            return rounded(midpoint(self._weights[k] / self._total))

    def mean(self, values: Sequence[Fraction | int]) -> Expr:
        with ctx.workprec(PRECISIONS[0]):
            total = sum((w * ball(v) for w, v in zip(self._weights, values) if v), arb(0))
            return rounded(midpoint(total / self._total))

    def write(self, work: Worksheet, labels: Sequence[str], base: str) -> None:
        def row(k: int) -> tuple[Expr, Expr]:
            probability = self.probability(k)
            return Named(base, labels[k], probability), probability

        work.say(
            f"Each of the {len(labels):,} probabilities is the one before, times the rate up, "
            "over the rate down; they are then scaled to sum to 1. "
            "The products are kept to 45 digits."
        )
        shown = abridged(range(len(labels)), WRITTEN)
        work.table(("state", "probability"), [gap(2) if k is None else row(k) for k in shown])
