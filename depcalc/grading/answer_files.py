"""Finds a student's answers: in the problem file, or in a file of their own."""

from collections.abc import Sequence

from ..reader.document import Document
from ..reader.errors import Place, refusal, suggestion
from ..reader.yaml.files import read_text
from ..reader.yaml.nodes import (
    Items,
    Node,
    Pairs,
    Scalar,
    is_empty,
    items_of,
    keyword,
    mapping,
    scalar,
)
from ..reader.yaml.tree import read_yaml

_ABOUT = ("student", "name", "title")


def _answers(node: Node) -> Pairs:
    if isinstance(node, Items):  # a list of `label: answer`
        return Pairs(
            tuple(
                pair for item in node.items for pair in mapping(item, "`question: answer`").pairs
            ),
            node.place,
        )
    return mapping(node, "`question: answer` for each answer")


def own_answers(document: Document, ids: Sequence[str]) -> dict[str, Pairs]:
    problems = [problem for id, problem in document.problems.items() if not ids or id in ids]
    found = {p.id: _answers(given) for p in problems if (given := p.node.get("answers"))}
    if not found:
        remedy = "Add `answers: {question: your answer}` to a problem, or give --answers FILE."
        raise refusal(
            problems[0].node.place if problems else Place(document.source),
            "there are no answers to check",
            remedy,
        )
    return found


def read_answers(path: str, document: Document, ids: Sequence[str]) -> dict[str, Pairs]:
    """Answers by problem id; alone, if there is one problem; or in a copy of the problem file."""
    text, name = read_text(path)
    if (tree := read_yaml(text, name)) is None:
        raise refusal(
            Place(name),
            "the file is empty",
            "Write `question: answer` lines under each problem's id.",
        )
    top, known = mapping(tree, "answers by problem"), list(document.problems)
    found: list[tuple[Scalar, Node | None]]
    if listed := top.get("problems"):
        copies = [mapping(item, "a problem") for item in items_of(listed)]
        found = [
            (scalar(p.get("id") or Scalar(str(i), p.place)), p.get("answers"))
            for i, p in enumerate(copies, 1)
        ]
    else:
        pairs = tuple(
            p for p in top.pairs if keyword(p[0].text) not in _ABOUT or p[0].text in known
        )
        top = _answers(top.get("answers") or Pairs(pairs, top.place))
        only = list(ids) or known
        by_problem = any(
            key.text in known and (isinstance(value, Pairs) or is_empty(value))
            for key, value in top.pairs
        )
        found = (
            list(top.pairs) if by_problem or len(only) > 1 else [(Scalar(only[0], top.place), top)]
        )
    for id, _ in found:
        if id.text not in known:
            remedy = f"Put the answers under the id of their problem. {suggestion(id.text, known)}"
            raise refusal(id.place, f"{document.source} has no problem `{id.text}`", remedy)
    answers = {
        id.text: _answers(node)
        for id, node in found
        if node and not is_empty(node) and (not ids or id.text in ids)
    }
    if not any(pairs.pairs for pairs in answers.values()):
        raise refusal(
            top.place,
            "the file has no answers",
            "Write `question: answer` lines under each problem's id.",
        )
    return answers
