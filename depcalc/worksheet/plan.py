"""Puts the derivations of one problem in order: each once, and before whatever cites it."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import TypeVar

from ..derivation.derived import Derived, Draft
from ..derivation.expr import Expr, Named
from ..derivation.steps import Block, Equation, Paragraph, Step
from .display import Display
from .sheet import OpenStep, Worksheet

V = TypeVar("V")


class Plan(Worksheet):
    """The sheet of a whole solution. What it cites is written out at once, unless it is there.

    The order is that of a depth-first walk of the citations. Each derivation is visited once, so
    the cost is linear in the blocks.
    """

    def __init__(self, display: Display) -> None:
        super().__init__(display)
        self._cited: set[Derived[object]] = set()
        self._shown: set[Hashable] = set()

    def use(self, derived: Derived[V]) -> V:
        if derived not in self._cited:
            self._cited.add(derived)
            for part in derived.parts:
                if isinstance(part, Draft):
                    self._place(part)
                else:
                    self.use(part)
            drafts = [part for part in derived.parts if isinstance(part, Draft)]
            self._shown.update(
                (key, _subject(block, key)) for d in drafts for block, key in d.shared.items()
            )
            for warning in derived.warnings:
                self.warn(warning)
            self.conventions.update(dict.fromkeys(derived.conventions))
        return derived.value

    def _place(self, draft: Draft) -> None:
        step = draft.step
        if draft.quoted:
            self._parts.append(OpenStep(step.id, step.title, step.full, blocks=list(step.blocks)))
            return
        subjects = {block: (key, _subject(block, key)) for block, key in draft.shared.items()}
        blocks = [block for block in step.blocks if subjects.get(block) not in self._shown]
        is_spent = _is_prose(blocks) and not _is_prose(step.blocks)
        if not blocks or is_spent:
            return
        if draft.joins and self._is_at(step.id, step.title):
            blocks = [block for block in blocks if block not in self._current().blocks]
        else:
            self.step(step.id, step.title, full=step.full)
        for block in blocks:
            self.add(block)

    def _current(self) -> OpenStep:
        assert isinstance(step := self._parts[-1], OpenStep)
        return step

    def add(self, block: Block) -> None:
        super().add(block)
        self._shown.add((None, _subject(block, None)))

    def _is_at(self, id: str, title: str) -> bool:
        """Whether the last step is this one."""
        return bool(self._parts) and (self._current().id, self._current().title) == (id, title)

    def box(self, quantity: Expr, answer: Expr, relation: str) -> bool:
        """Mark the answer, if the last step has the equation that defines it."""
        blocks = self._current().blocks if self._parts else []
        found = [
            (i, b)
            for i, b in enumerate(blocks)
            if isinstance(b, Equation) and not b.full and b.sides[0] is quantity
        ]
        if not found:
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
        blocks[place : place + 1] = [replace(last, sides=rest), boxed] if len(rest) > 1 else [boxed]
        return True

    def steps(self) -> tuple[Step, ...]:
        return tuple(
            part.draft().step for part in self._parts if isinstance(part, OpenStep) and part.blocks
        )


def _is_prose(blocks: Iterable[Block]) -> bool:
    return all(isinstance(block, Paragraph) for block in blocks)


def _subject(block: Block, key: Hashable) -> Hashable:
    """What makes two blocks the same. For equations with no key, it is the quantity they give."""
    if (
        key is None
        and isinstance(block, Equation)
        and isinstance(block.sides[0], Named)
        and block.tag is None
    ):
        return block.sides[0], block.full
    return replace(block, full=False)


def steps_of(derived: Derived[object], display: Display) -> tuple[Step, ...]:
    """One derivation written out alone."""
    plan = Plan(display)
    plan.use(derived)
    return plan.steps()
