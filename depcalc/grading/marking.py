"""Marks the answers to the problems of one file."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..algebra.numbers import evaluate, magnitude, sample
from ..derivation.expr import NONE, Expr, Named, Sym, T, is_logical, rounded
from ..derivation.results import Mark, Marked, Outcome
from ..derivation.text import plain_text
from ..derivation.walk import substitute
from ..reader.errors import Collector, InputError, faults_of, located, owning_up, refusal
from ..reader.expressions.quantity import Answer, Listing, Quantity, Row
from ..reader.expressions.syntax import names_in
from ..reader.yaml.nodes import Node, Pairs, Scalar, is_empty, keyword, scalar
from ..runtime.limits import limits
from ..solver.answering import answer
from ..solver.questions import Question, read_questions
from ..solver.session import Session
from ..solver.writeup.given import given_step
from ..solver.writeup.outcomes import conclude
from .catalogue import CATALOGUE
from .comparing import Standard, difference, matches, value_at
from .follow import follow
from .listings import listing_objection
from .sanity import objections
from .student_answer import StudentAnswer
from .student_notation import WrittenValue, final_part, read_entries, read_quantity, without_framing
from .variants import SolvedQuestion

_PROBABILITIES = re.compile(
    "reliab|availab|safety|probab|cdf|fraction|birnbaum|criticality|fussell|rare_event"
)
_COUNTS = ("states", "vanishing_states", "segments", "packets")
_TRUTHS = dict.fromkeys(("true", "yes", "stable", "sì", "si"), True) | dict.fromkeys(
    ("false", "no", "unstable", "not_stable"), False
)


class Marker:
    """Holds the right answers, so that a whole class is marked with one solution."""

    def __init__(self, session: Session, tolerance: Fraction, reveal: bool = False) -> None:
        self.session, self.tolerance, self.reveal = session, tolerance, reveal
        self.errors = Collector()
        self._cases: dict[tuple[str, str, frozenset[str]], SolvedQuestion] = {}

    def mark(self, answers: Mapping[str, Pairs]) -> tuple[Marked, ...]:
        """`answers` are by problem."""
        entries = {
            id: [self._entry(id, key, node) for key, node in pairs.pairs]
            for id, pairs in answers.items()
        }
        wrong = [
            e
            for group in entries.values()
            for e in group
            if isinstance(e, StudentAnswer) and e.verdict == "wrong"
        ]
        for entry in sorted(
            wrong, key=lambda e: e.case.truth.expr.bulk if isinstance(e.case.truth, Quantity) else 0
        ):
            if not follow(entry, wrong):
                self._diagnose(entry)
        problems = self.session.document.problems
        return tuple(
            Marked(
                id, problems[id].text("title"), tuple(map(self._mark, group)), self._warnings(id)
            )
            for id, group in entries.items()
        )

    def _warnings(self, id: str) -> tuple[str, ...]:
        context = self.session.contexts.get(id)
        return tuple(context.plan.warnings) if context else ()

    def _case(self, id: str, key: Scalar, freed: frozenset[str] = frozenset()) -> SolvedQuestion:
        """The question with its right answer; the names in `freed` are left as symbols."""
        if (id, key.text, freed) not in self._cases:
            context = self.session.context(id)
            find = context.problem.node.get("find")
            known = (
                {question.label.replace(" ", ""): question for question in read_questions(find)}
                if find
                else {}
            )
            question = known.get(key.text.replace(" ", ""), Question(key.text, key))
            context = context.varied(dict.fromkeys(freed)) if freed else context
            self._cases[id, key.text, freed] = SolvedQuestion(
                context, question, context.labels.answer(question).value
            )
        return self._cases[id, key.text, freed]

    def _entry(self, id: str, key: Scalar, node: Node) -> StudentAnswer | Mark:
        try:
            with owning_up(key.place):
                case = self._case(id, key)
        except InputError as error:
            self.errors.faults += faults_of(error)
            cause = faults_of(error)[0].cause
            return Mark(
                Outcome(key.text, error=cause),
                _typed(node),
                "unreadable",
                f"The question has no answer: {cause}.",
            )
        entry = StudentAnswer(key.text, node, case, self._standard(case))
        try:
            with located(node.place):
                if is_empty(node):
                    raise refusal(node.place, "no answer is given", "Write one after the colon.")
                self._generalise(entry, id, key)
                if (hint := self._objection(entry, node, entry.case.truth)) is not None:
                    entry.verdict, entry.hints = "wrong", [hint] * bool(hint)
        except InputError as error:
            fault = faults_of(error)[0]
            entry.verdict, entry.hints = (
                "unreadable",
                [f"{fault.place}: {fault.cause}. {fault.remedy}"],
            )
        return entry

    def _standard(self, case: SolvedQuestion) -> Standard:
        names, truth, node = (
            [mention.path[-1] for mention in case.mentions],
            case.truth,
            case.question.node,
        )
        plain = isinstance(truth, Quantity) and truth.dim == NONE
        value = (
            value_at(truth.expr, {})
            if isinstance(truth, Quantity) and not truth.expr.free
            else None
        )
        probability = (
            plain
            and bool(names)
            and all(map(_PROBABILITIES.search, names))
            and (value is None or 0 <= value <= 1)
        )
        searched = (
            isinstance(truth, Quantity)
            and isinstance(truth.expr, Named)
            and truth.expr.role == "count"
        )
        counted = (
            bool(names)
            and all(name in _COUNTS for name in names)
            and value is not None
            and value % 1 == 0
        )
        swept = (
            isinstance(node, Pairs)
            and isinstance(truth, Row)
            and bool(names)
            and all(map(_PROBABILITIES.search, names))
        )
        return Standard(
            self.tolerance, probability or swept, searched or counted, case.context.scope.stepwise
        )

    def _read(self, entry: StudentAnswer, node: Node, truth: Quantity) -> WrittenValue:
        if isinstance(node, Scalar):
            node = without_framing(node, entry.case.question.node, entry.standard.is_count)
        written = read_quantity(
            node, entry.case.context, truth, per_year=entry.case.measure == "downtime"
        )
        if is_logical(written.quantity.expr) and not is_logical(truth.expr):
            raise refusal(
                node.place, "this is a condition, not a value", "Give a number or a formula."
            )
        return written

    def _generalise(self, entry: StudentAnswer, id: str, key: Scalar) -> None:
        """A formula in names that have values is compared with the solution in which they are symbols."""
        truth, scope = entry.case.truth, entry.case.context.scope
        if isinstance(truth, Quantity) and not is_logical(truth.expr):
            entry.written = self._read(entry, entry.node, truth)
            definitions = {
                name: scope.parameters[name] for name in entry.written.parameters - scope.counts
            }
            roots = {
                n
                for n, d in definitions.items()
                if isinstance(d, Scalar) and names_in(d.text).isdisjoint(scope.parameters)
            }
            if roots:
                try:
                    with limits({"symbolic": 2_000_000, "states": 2000}):
                        general = self._case(id, key, frozenset(roots))
                    assert isinstance(general.truth, Quantity)
                    written = self._read(replace(entry, case=general), entry.node, general.truth)
                except InputError:
                    return
                if not _holds_at_values(
                    general.truth.expr, truth.expr, {n: scope.given(n).expr for n in roots}
                ):
                    return
                entry.case, entry.written = general, written

    def _objection(self, entry: StudentAnswer, node: Node, truth: Answer) -> str | None:
        """None if the answer is this one; else what can be said without giving it away."""
        if isinstance(truth, Row):
            given = read_entries(node)
            if len(given) != len(truth.entries):
                return f"There should be {len(truth.entries)} entries, not {len(given)}."
            wrong = [
                str(i)
                for i, pair in enumerate(zip(given, truth.entries), 1)
                if self._objection(entry, *pair) is not None
            ]
            return (
                f"Look again at {'entries' if len(wrong) > 1 else 'entry'} {', '.join(wrong)}."
                if wrong
                else None
            )
        if isinstance(truth, Listing):
            return listing_objection(node, truth, entry.case)
        if is_logical(truth.expr) and not truth.expr.free:
            if (word := keyword(final_part(scalar(node)).text)) not in _TRUTHS:
                raise refusal(node.place, f"`{word}` is neither yes nor no", "Write yes or no.")
            return None if _TRUTHS[word] == bool(evaluate(truth.expr)) else ""
        if isinstance(node, Scalar) and keyword(node.text) == "unstable":
            return None if not truth.expr.free and evaluate(truth.expr) == math.inf else ""
        written = (
            entry.written
            if node is entry.node and entry.written
            else self._read(entry, node, truth)
        )
        return (
            None
            if written.quantity.fits(truth.dim) and matches(written, truth.expr, entry.standard)
            else ""
        )

    def _diagnose(self, entry: StudentAnswer) -> None:
        case, written = entry.case, entry.written
        only_the_unit = self._reproduces(entry, case.truth, 2)
        listed = [m for m in CATALOGUE if not m.kinds or case.context.kind in m.kinds.split()]
        mistakes: Sequence[Any] = case.context.model_class.MISTAKES or listed
        for mistake in () if only_the_unit else mistakes:
            if any(
                self._reproduces(entry, result, mistake.least_digits)
                for result in mistake.results(case)
            ):
                entry.mistake, entry.hints = mistake.id, [mistake.hint, *entry.hints]
                break
        if written is None or not isinstance(truth := case.truth, Quantity):
            return
        letter = {
            "reliability": "R",
            "reliability_with_repair": "R",
            "safety": "S",
            "availability": "A",
        }.get(case.measure, "")
        if entry.mistake == "unit_factor" and written.quantity.bare and not truth.dim.data:
            clock = case.context.scope.clock.word
            entry.hints.append(
                f"A number without a unit is read in {clock}s."
                if truth.dim.time
                else "A percentage needs %."
            )
        entry.hints += objections(
            written.quantity, truth, entry.standard, case.context.scope, letter
        )
        if (written.quantity.expr.free or truth.expr.free) and (
            point := difference(written, truth.expr, entry.standard)
        ):
            mine, right = (value_at(expr, point) for expr in (written.quantity.expr, truth.expr))
            at = ", ".join(
                f"{s.name} = {float(point[s]):.6g}"
                for s in sorted(point, key=lambda s: (s is T, s.name))
            )
            verdict = (
                "has no finite value"
                if not isinstance(mine, Fraction) or right is None
                else f"gives {plain_text(rounded(mine), 6)}, which is too {'high' if mine > right else 'low'}"
            )
            entry.hints.append(f"At {at} your formula {verdict}.")
        elif not entry.hints:
            side = "high" if evaluate(written.quantity.expr) > evaluate(truth.expr) else "low"
            entry.hints.append(f"This is too {side}, and no typical mistake explains it.")

    def _reproduces(self, entry: StudentAnswer, result: Answer, least_digits: int) -> bool:
        if entry.written is None:
            try:
                return (
                    not isinstance(result, Quantity)
                    and self._objection(entry, entry.node, result) is None
                )
            except InputError:
                return False
        return isinstance(result, Quantity) and matches(
            entry.written, result.expr, entry.standard, least_digits, 1e-9
        )

    def _mark(self, entry: StudentAnswer | Mark) -> Mark:
        if isinstance(entry, Mark):
            return entry
        case = entry.case
        context, truth = case.context, case.truth
        while (
            context.is_stale()
            or context is case.context
            and self.reveal
            and entry.verdict != "correct"
        ):
            context = case.context.varied({})
            truth = answer(context, case.question).value
        with located(case.question.place):
            outcome = conclude(context.plan, entry.label, case.question.text, truth)
        steps = (
            (*given_step(context), *context.steps())
            if self.reveal and entry.verdict != "correct"
            else ()
        )
        return Mark(
            outcome, _typed(entry.node), entry.verdict, " ".join(entry.hints), entry.mistake, steps
        )


def _holds_at_values(general: Expr, specific: Expr, values: Mapping[str, Expr]) -> bool:
    """Whether the formula in symbols is valid at the values given; it may divide by zero there."""
    point = sample(specific.free)
    here, expected = (
        value_at(substitute(general, {Sym(n): v for n, v in values.items()}), point),
        value_at(specific, point),
    )
    return (
        here is not None
        and expected is not None
        and (here == expected or magnitude(here - expected) <= 1e-9 * magnitude(expected))
    )


def _typed(node: Node) -> str:
    if isinstance(node, Scalar):
        return node.text
    if isinstance(node, Pairs):
        return (
            "{"
            + ", ".join(
                key.text + f": {_typed(value)}" * (not is_empty(value)) for key, value in node.pairs
            )
            + "}"
        )
    return f"[{', '.join(map(_typed, node.items))}]"
