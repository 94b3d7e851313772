"""Shortens the solution of one chain among several."""

from collections.abc import Hashable, Iterator
from dataclasses import replace

from ....derivation.derived import Derived, Draft
from ....derivation.expr import Expr, Named
from ....derivation.steps import Block, Equation, Paragraph, Step

_ALGEBRA = ("markov.laplace", "markov.eliminate", "markov.partial_fractions")


def only_in_full(step: Step) -> Step:
    return replace(step, full=True, blocks=tuple(replace(b, full=True) for b in step.blocks))


def with_algebra_folded(solved: Derived[Expr]) -> Derived[Expr]:
    """From the forward equations straight to the transform of the result, if it has one.

    The elimination and the partial fractions are left to `--steps full`.
    """
    result = solved.value
    if not isinstance(result, Named):
        return solved
    transforms = [
        (draft, block)
        for draft in _drafts(solved)
        if draft.step.id in _ALGEBRA
        for block in draft.step.blocks
        if isinstance(block, Equation) and result.is_namesake(block.sides[0])
    ]
    if not transforms:
        return solved
    home, line = transforms[0]
    blocks = (
        Paragraph(("Transform the equations, solve them, and add up the states that count.",)),
        replace(line, tag=None, note=()),
        Paragraph(("Split this into partial fractions, one for each root of the denominator.",)),
    )
    summary = _unless_shown(Draft(Step("blocks.transform", "Laplace transform", blocks), {}))
    return Derived(result, (_folded(solved, {home: summary}),))


def _unless_shown(draft: Draft) -> Draft:
    """The draft without the lines that a question about this part alone has already printed."""
    lines: dict[Block, Hashable] = {b: None for b in draft.step.blocks if isinstance(b, Equation)}
    return replace(draft, shared={**lines, **draft.shared})


def _drafts(derived: Derived[object]) -> Iterator[Draft]:
    for part in derived.parts:
        yield from [part] if isinstance(part, Draft) else _drafts(part)


def _folded(derived: Derived[object], summaries: dict[Draft, Draft]) -> Derived[object]:
    """A part without algebra stays the same object, so that it is still printed only once."""
    if not any(draft.step.id in _ALGEBRA for draft in _drafts(derived)):
        return derived
    parts: list[Draft | Derived[object]] = []
    for part in derived.parts:
        if not isinstance(part, Draft):
            parts.append(_folded(part, summaries))
        elif part.step.id not in _ALGEBRA:
            parts.append(_unless_shown(part))
        else:
            # A rule that a solution states once must not be spent where it is not seen.
            own = [
                b for b in part.step.blocks if not (isinstance(b, Paragraph) and b in part.shared)
            ]
            parts.append(Draft(only_in_full(replace(part.step, blocks=tuple(own))), {}, part.joins))
            parts += [summaries[part]] if part in summaries else []
    return replace(derived, parts=tuple(parts))
