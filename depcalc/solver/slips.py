"""Finds names that are probably slips: symbols that nearly spell a parameter, and parameters that nothing uses."""

from collections.abc import Iterator

from ..derivation.greek import GREEK
from ..reader.document import Problem
from ..reader.errors import Place, refusal, suggestion
from ..reader.expressions.syntax import names_in
from ..reader.expressions.units import find_unit, unit_words
from ..reader.schema.shapes import Fields
from ..reader.yaml.nodes import Items, Node, Pairs, Scalar, keyword
from .session import Context


def _mentions(node: Node) -> Iterator[str]:
    if isinstance(node, Scalar):
        yield from names_in(node.text)
    else:
        for inner in node.items if isinstance(node, Items) else (value for _, value in node.pairs):
            yield from _mentions(inner)
        for key, _ in node.pairs if isinstance(node, Pairs) else ():
            if keyword(key.text) != "parameters" and not key.text.isidentifier():
                yield from names_in(key.text)


def mentioned(problem: Problem) -> set[str]:
    """Whatever could be a name in the problem's values, and in the parameters that those lead to."""
    pending = list(
        _mentions(
            problem.node.changed(
                title=None, statement=None, parameters=None, id=None, kind=None, like=None
            )
        )
    )
    if isinstance(answers := problem.node.get("answers"), Pairs):
        pending += [name for key, _ in answers.pairs for name in names_in(key.text)]
    found: set[str] = set()
    parameters = problem.parameters
    while pending:
        if (name := pending.pop()) not in found:
            stem = name.rstrip("0123456789")
            for spelling in {
                name,
                stem.rstrip("_") + name[len(stem) :],
                f"{stem}_{name[len(stem) :]}",
            }:
                found.add(spelling)
                pending += _mentions(parameters[spelling]) if spelling in parameters else ()
    return found


def _one_slip_apart(a: str, b: str) -> bool:
    """Other letter case, or one letter added, left out, changed or swapped."""
    a, b = sorted((a.lower(), b.lower()), key=len)
    if a == b or len(b) < 3 or len(b) - len(a) > 1:
        return a == b
    i = next((i for i, (x, y) in enumerate(zip(a, b)) if x != y), len(a))
    return (
        a[i:] == b[i + 1 :]
        or a[i + 1 :] == b[i + 1 :]
        or a[i : i + 2] == b[i : i + 2][::-1]
        and a[i + 2 :] == b[i + 2 :]
    )


def symbol_warnings(context: Context, searched: set[str]) -> Iterator[str]:
    parameters = (
        [*context.scope.parameters, *sorted(context.scope.other_names)]
        if context.scope.symbols
        else []
    )
    for name, place in list(context.scope.symbols.items())[:200]:
        if name in searched:
            continue
        said = f"{place}: `{name}` has no value, so it is a symbol"
        if close := next((known for known in parameters if _one_slip_apart(name, known)), None):
            yield f"{said}; did you mean `{close}`?"
        elif name in ("h", "s") and (unit := find_unit(name)):
            yield f"{said}; a unit follows a number, as in 1 {unit.text}"
        elif name not in GREEK and len(name) > 3:
            if close := next(
                (word for word in ("lambda", *unit_words()) if _one_slip_apart(name, word)), None
            ):
                yield f"{said}; did you mean `{close}`?"
        elif (
            name == "m"
            and place.lines
            and place.lines[place.line - 1][: place.column - 1].rstrip()[-1:].isdigit()
        ):
            yield f"{said}; minutes are `min`"


def require_use(context: Context, name: str, place: Place, form: Fields) -> None:
    """Refuse a name that is set or searched for although the question never reads it."""
    if not context.session.uses(name) and not any(
        name in mentioned(c.problem) - _own(form) for c in context.with_cited()
    ):
        known = {
            known
            for c in context.with_cited()
            for known in (*c.problem.parameters, *c.scope.symbols)
        }
        raise refusal(
            place,
            f"the question does not depend on `{name}`",
            suggestion(name, sorted(known), "Use it in the problem."),
        )


def _own(form: Fields) -> set[str]:
    return {
        name
        for key in ("smallest", "largest", "solve", "by")
        if key in form
        for name in names_in(form[key].text)
    }
