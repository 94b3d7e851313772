"""Shows a chain: its states, its diagram and its generator."""

from collections.abc import Sequence

from ..algebra.rational import simplify
from ..derivation.diagrams import Arc, Graph, Shape, Vertex
from ..derivation.expr import ONE, ZERO
from ..derivation.steps import Cell, Matrix, Piece
from ..worksheet.sheet import Worksheet, abridged, gap, joined
from .chain import Chain

DRAWN_STATES = 16
DIAGRAM_STATES = 150  # the most that `depcalc draw` lays out
MATRIX_STATES = 8


def chain_graph(
    chain: Chain, up: Sequence[bool] | None, unsafe: Sequence[bool] | None = None
) -> Graph:
    def shape(i: int) -> Shape:
        return "unsafe" if unsafe and unsafe[i] else "down" if up and not up[i] else "state"

    vertices = tuple(Vertex(label, shape(i)) for i, label in enumerate(chain.labels))
    return Graph(
        "chain",
        vertices,
        tuple(Arc(i, j, r) for i, row in enumerate(chain.rates) for j, r in row.items()),
    )


def state_list(chain: Chain, states: Sequence[int]) -> str:
    """`states 3, 2 and 1`, with parentheses around labels that have commas."""
    labels = [f"({chain.labels[i]})" if "," in chain.labels[i] else chain.labels[i] for i in states]
    return f"state{'s' * (len(states) != 1)} {joined(labels)}" if states else "no state"


def show_chain(
    work: Worksheet,
    chain: Chain,
    up: Sequence[bool] | None = None,
    unsafe: Sequence[bool] | None = None,
    meanings: Sequence[str] = (),
    start: bool = True,
) -> None:
    """Add the chain to the current step."""
    sentence: list[Piece] = [
        f"The chain has {len(chain):,} state{'s' * (len(chain) != 1)} and starts in "
    ]
    for n, (i, probability) in enumerate(chain.initial.items()):
        sentence += [", in " * (n > 0) + state_list(chain, [i])]
        sentence += [] if probability is ONE else [" with probability ", probability]
    sentence.append(".")
    if up is not None:
        sentence.append(
            f" The system works in {state_list(chain, [i for i, works in enumerate(up) if works])}."
        )
    if unsafe is not None and any(unsafe):
        sentence.append(
            f" It is unsafe in {state_list(chain, [i for i, bad in enumerate(unsafe) if bad])}."
        )
    if chain.discrete:
        sentence.append(
            " What the transitions out of a state leave of 1 is the chance to stay in it."
        )
    if start:
        work.say(*sentence)
    if any(meanings):
        rows = abridged(list(zip(chain.labels, meanings)), DRAWN_STATES + 2)
        work.table(("state", "meaning"), [row or gap(2) for row in rows])
    if len(chain) <= DRAWN_STATES:
        work.draw(chain_graph(chain, up, unsafe))
        return
    moves: list[tuple[Cell, ...]] = [
        (chain.labels[i], chain.labels[j], rate)
        for i, row in enumerate(chain.rates)
        for j, rate in row.items()
    ]
    work.say(f"It has {len(moves):,} transitions.")
    work.table(
        ("from", "to", "probability" if chain.discrete else "rate"),
        [row or gap(3) for row in abridged(moves)],
    )


def show_matrix(work: Worksheet, chain: Chain, most: int = 6) -> None:
    """Show the matrix; with more than `most` states, only under --steps full."""
    if len(chain) > 2 * MATRIX_STATES:
        return
    own = [
        simplify(1 - chain.exit_rate(i), factored=False) if chain.discrete else -chain.exit_rate(i)
        for i in range(len(chain))
    ]
    rows = tuple(
        tuple(own[i] if i == j else row.get(j, ZERO) for j in range(len(chain)))
        for i, row in enumerate(chain.rates)
    )
    title, text = (
        ("Transition matrix", "Row i holds the probabilities of the next state after i.")
        if chain.discrete
        else ("Generator matrix", "Row i holds the rates out of state i, and sums to 0.")
    )
    work.step("markov.generator", title, text, full=len(chain) > most)
    with work.shared(chain):
        work.add(Matrix("P" if chain.discrete else "Q", tuple(chain.labels), rows))
