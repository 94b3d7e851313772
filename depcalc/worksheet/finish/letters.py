"""Keeps a derivation's letters apart from the user's names, so that no line reads λ = 2λ."""

from collections.abc import Sequence
from dataclasses import replace

from ...algebra.signs import is_zero
from ...derivation.expr import Expr, Named, Series, Sym
from ...derivation.greek import GREEK
from ...derivation.mapping import formulas_of, in_outcome, in_step
from ...derivation.results import Outcome
from ...derivation.steps import Step
from ...derivation.walk import fold, nodes, rebuild, surface

_LONGEST = 2000  # nodes; a longer formula has only names that shorter ones have introduced


def _as_printed(name: Sym | Named) -> tuple[str, str]:
    base, _, sub = name.name.partition("_") if isinstance(name, Sym) else (name.base, "", name.sub)
    return GREEK.get(base, base), sub


def with_distinct_letters(
    steps: tuple[Step, ...], outcomes: tuple[Outcome, ...]
) -> tuple[tuple[Step, ...], tuple[Outcome, ...]]:
    """Where a derived quantity has a user's name but another value, it gets `sys` below it."""
    printed: dict[Expr, None] = {}
    for formula in formulas_of(block for step in steps for block in step.blocks):
        if formula not in printed and formula.size <= _LONGEST:
            new = nodes(formula, lambda node: () if node in printed else surface(node))
            printed.update(dict.fromkeys(new))
    users = {_as_printed(node): node for node in printed if isinstance(node, Sym)}
    derived = [
        node for node in printed if isinstance(node, Named) and not node.args and not node.by_user
    ]
    clashing = {
        _as_printed(n)
        for n in derived
        if _as_printed(n) in users and not is_zero(n - users[_as_printed(n)])
    }
    if not clashing:
        return steps, outcomes

    def combine(node: Expr, parts: Sequence[Expr]) -> Expr:
        if (
            isinstance(node, Named)
            and not node.args
            and not node.by_user
            and _as_printed(node) in clashing
        ):
            return replace(node, sub=f"{node.sub},sys".strip(","))
        if isinstance(node, Series):
            return replace(node, term=renamed(node.term))
        return rebuild(node, parts, tidy=False)

    def renamed(formula: Expr) -> Expr:
        return fold(formula, combine, surface)

    new_steps = tuple(in_step(step, renamed) for step in steps)
    return new_steps, tuple(in_outcome(outcome, renamed) for outcome in outcomes)
