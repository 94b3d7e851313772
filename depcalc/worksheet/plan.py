"""Puts the derivations of one problem in order: each once, and before whatever cites it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from ..derivation.derived import Derived, Draft
from ..derivation.expr import Expr, Named
from ..derivation.steps import Block, Equation, Paragraph, Section, Step
from ..derivation.walk import nodes, surface
from .changes import SeenSteps
from .citing import with_citations

V = TypeVar("V")


class Plan:
    """The solution of one problem. What it cites is written out at once, unless it is there.

    The order is that of a depth-first walk of the citations. Each derivation is visited once, so
    the cost is linear in the blocks. Of a changed copy, or of a problem whose plan is among the
    `earlier` ones, it takes only what a reader has not seen.
    """

    def __init__(self, problem: str = "", earlier: Mapping[str, Plan] | None = None) -> None:
        self.problem, self._earlier = problem, earlier or {}
        self._steps: list[Step] = []
        self._cited: set[Derived[object]] = set()
        self._shown: set[Hashable] = set()
        self._seen = SeenSteps()
        self._lenders: dict[str, Plan] = {}
        self._section: Section | None = None
        self._start = 0  # the steps before this one take no more blocks
        self._plans: dict[Section, Derived[object]] = {}
        self._is_copy = False  # its steps are compared with those of the plan that quotes them

    def begin(self, section: Section) -> None:
        """What is cited from now on answers this question."""
        self._section, self._start = section, len(self._steps)

    def use(self, derived: Derived[V]) -> V:
        if derived in self._cited:
            return derived.value
        self._cited.add(derived)
        if derived.setting is not None:
            self._vary(derived, derived.setting)
        elif derived.source not in ("", self.problem) and self.problem:
            self._borrow(derived)
        else:
            self._walk(derived)
        return derived.value

    def _walk(self, derived: Derived[object]) -> None:
        if derived.plan and self._section is not None:
            self._plans.setdefault(self._section, derived)
        for part in derived.parts:
            if isinstance(part, Draft):
                self._place(part)
            else:
                self.use(part)
        drafts = [part for part in derived.parts if isinstance(part, Draft)]
        self._shown.update(
            (key, _subject(block, key)) for d in drafts for block, key in d.shared.items()
        )

    def _place(self, draft: Draft) -> None:
        step = draft.step
        repeated = {b for b, key in draft.shared.items() if (key, _subject(b, key)) in self._shown}
        blocks = _still_needed(draft, repeated) if repeated else step.blocks
        if not blocks or (_is_prose(blocks) and not _is_prose(step.blocks)):
            return
        self._shown.update((None, _subject(block, None)) for block in blocks)
        last = self._last()
        if last and _goes_on(last, replace(step, blocks=tuple(blocks)), draft.joins):
            more = (block for block in blocks if block not in last.blocks)
            self._steps[-1] = replace(last, blocks=(*last.blocks, *more))
        else:
            self._steps.append(replace(step, blocks=tuple(blocks), section=self._section))

    def _last(self) -> Step | None:
        return self._steps[-1] if len(self._steps) > self._start else None

    def _borrow(self, derived: Derived[object]) -> None:
        if derived.source not in self._lenders:
            self._lenders[derived.source] = self._lender(derived.source)
        lender = self._lenders[derived.source]
        lender._start = start = len(lender._steps)
        lender.use(derived)
        steps = [replace(s, source=s.source or derived.source) for s in lender._steps[start:]]
        self._quote(steps)

    def _lender(self, problem: str) -> Plan:
        """A plan that goes on from where that of another problem has ended."""
        lender = Plan(problem, self._earlier)
        lender._lenders = self._lenders
        if problem in self._earlier:
            lender._cited = set(self._earlier[problem]._cited)
            lender._shown = set(self._earlier[problem]._shown)
        return lender

    def _vary(self, derived: Derived[object], setting: str) -> None:
        copy = Plan(self.problem)
        copy._is_copy = True
        copy._walk(derived)
        self._quote([replace(step, setting=(setting, *step.setting)) for step in copy._steps])

    def _quote(self, steps: Sequence[Step]) -> None:
        """Take over the steps of another plan, as far as they are new."""
        own = [replace(s, source="") if s.source == self.problem else s for s in steps]
        if self._is_copy:
            self._steps += own
        else:
            self._seen.note(self._steps)
            for source in {step.source for step in own} & self._earlier.keys():
                self._seen.note_other(source, self._earlier[source]._steps)
            self._steps += self._seen.changes(own, self._section)

    def box(self, quantity: Expr, answer: Expr, relation: str) -> bool:
        """Mark the answer, if the last step of the section has the equation that defines it."""
        if (step := self._last()) is None:
            return False
        blocks = list(step.blocks)
        found = [
            (i, b)
            for i, b in enumerate(blocks)
            if isinstance(b, Equation) and not b.full and b.sides[0] is quantity
        ]
        if not found or step.full:
            return False
        place, last = found[-1]
        if last.boxed:
            return True
        rest = last.sides
        if rest[-1] is answer and (quantity.free or len(rest) == 2):
            rest = rest[:-1]
        boxed = Equation(
            (quantity, answer), relation, boxed=True, note=last.note if len(rest) < 2 else ()
        )
        later = [i for i in range(place + 1, len(blocks)) if not isinstance(blocks[i], Paragraph)]
        if any(not blocks[i].full for i in later):  # the step goes on to other quantities
            blocks.insert(later[-1] + 1, replace(boxed, note=()))
        else:
            working = [replace(last, sides=rest)] if len(rest) > 1 else []
            blocks[place : place + 1] = [*working, boxed]
        self._steps[-1] = replace(step, blocks=tuple(blocks))
        return True

    def add(self, block: Block) -> None:
        """Go on with the last step of the section."""
        if (step := self._last()) is not None:
            self._steps[-1] = replace(step, blocks=(*step.blocks, block))

    def is_blank(self) -> bool:
        """Whether the section has no step yet."""
        return self._last() is None

    def steps(self) -> tuple[Step, ...]:
        plans = {section: derived.plan for section, derived in self._plans.items()}
        return with_citations(self._seen.resolved(self._steps), plans)


def _goes_on(last: Step, step: Step, joins: bool) -> bool:
    """Whether a step continues the last: it has its title, and `joins` or has nothing to add."""
    is_quoted = last.source or last.setting
    if is_quoted or (last.id, last.title, last.full) != (step.id, step.title, step.full):
        return False
    return joins or all(
        isinstance(block, Equation) or block in last.blocks for block in step.blocks
    )


def _is_prose(blocks: Iterable[Block]) -> bool:
    return all(isinstance(block, Paragraph) for block in blocks)


def _subject(block: Block, key: Hashable) -> Hashable:
    """What makes two blocks the same. For equations with no key, it is the quantity they give."""
    if key is None and isinstance(block, Equation) and (name := _given_by(block)):
        return name, block.full
    return replace(block, full=False)


def _given_by(equation: Equation) -> Named | None:
    left = equation.sides[0]
    return left if isinstance(left, Named) and equation.tag is None else None


def _still_needed(draft: Draft, repeated: set[Block]) -> tuple[Block, ...]:
    """The blocks without the repeated ones, and without shared lines that only led to those."""
    kept: list[Block] = []
    needed: set[Expr] = set()
    spent: set[Expr] = set()
    for block in reversed(draft.step.blocks):
        is_dropped = block in repeated
        if isinstance(block, Equation):
            name = _given_by(block)
            is_dropped |= block in draft.shared and name in spent and name not in needed
            used = (node for side in block.sides[1:] for node in nodes(side, surface))
            (spent if is_dropped else needed).update(used)
        if not is_dropped:
            kept.append(block)
    return tuple(reversed(kept))


def steps_of(derived: Derived[object]) -> tuple[Step, ...]:
    """One derivation written out alone."""
    plan = Plan()
    plan.use(derived)
    return plan.steps()
