"""The diagrams of a file's problems: each model's, and the chains that its questions lead to."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from ...derivation.diagrams import BlockDiagram, Graph, Plot, Tree
from ...reader.document import read_document
from ...reader.errors import Collector, InputError, owning_up
from ...reader.yaml.files import read_text
from ..answering import answer
from ..run import check_choices, chosen, open_session, questions_of
from ..session import Context

NamedDiagram = tuple[str, str, Graph | BlockDiagram | Tree]  # after its problem's id and its name


def diagrams_of(path: str, ids: Sequence[str], settings: Mapping[str, str]) -> list[NamedDiagram]:
    document = read_document(*read_text(path))
    check_choices([document], ids, settings)
    session, errors, found = open_session(document, settings), Collector(), list[NamedDiagram]()
    errors.faults += document.faults
    for problem in chosen(document, ids):
        with errors.collecting(), owning_up(problem.node.place):
            context = _derived(session.context(problem.id))
            while context.is_stale():
                context = _derived(context.varied({}))
            model = context.model()
            found += [
                (problem.id, name, diagram)
                for name, diagram in model.diagrams()
                if not isinstance(diagram, Plot)
            ]
    errors.check()
    return found


def _derived(context: Context) -> Context:
    """The problem, worked as far as its diagrams need."""
    model = context.model()
    for question in questions_of(context) if model.DERIVES_DIAGRAMS else ():
        with suppress(InputError):
            answer(context, question)
    return context
