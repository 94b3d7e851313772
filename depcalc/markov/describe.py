"""Shows a chain: its states, its diagram and its generator."""

from collections.abc import Sequence

from ..algebra.rational import simplify
from ..derivation.diagrams import Arc, Graph, Vertex
from ..derivation.expr import ONE, ZERO
from ..derivation.steps import Cell, Matrix, Piece
from ..worksheet.sheet import Worksheet, abridged, gap, joined
from .chain import Chain, members
from .queries import Reward, as_formula

DRAWN_STATES = 16
DIAGRAM_STATES = 150  # the most that `depcalc draw` lays out
MATRIX_STATES = 8


def chain_graph(
    chain: Chain, up: Sequence[bool] | None, unsafe: Sequence[bool] | None = None
) -> Graph:
    def vertex(i: int, label: str) -> Vertex:
        if unsafe and unsafe[i]:
            return Vertex(label, "unsafe")
        return Vertex(label, "down" if up and not up[i] else "state")

    vertices = tuple(vertex(i, label) for i, label in enumerate(chain.labels))
    arcs = tuple(Arc(i, j, rate) for i, row in enumerate(chain.rates) for j, rate in row.items())
    return Graph("chain", vertices, arcs)


def _state_or_states(count: int) -> str:
    return "state" if count == 1 else "states"


def state_list(chain: Chain, states: Sequence[int]) -> str:
    """`states 3, 2 and 1`, with parentheses around labels that have commas."""
    labels = [f"({chain.labels[i]})" if "," in chain.labels[i] else chain.labels[i] for i in states]
    return f"{_state_or_states(len(states))} {joined(labels)}" if states else "no state"


def _in_words(
    chain: Chain, up: Sequence[bool] | None, unsafe: Sequence[bool] | None
) -> list[Piece]:
    size = len(chain)
    text: list[Piece] = [f"The chain has {size:,} {_state_or_states(size)} and starts in "]
    for n, (i, probability) in enumerate(chain.initial.items()):
        state = state_list(chain, [i])
        text.append(f", in {state}" if n else state)
        if probability is not ONE:
            text += [" with probability ", probability]
    text.append(".")
    if up is not None:
        text.append(f" The system works in {state_list(chain, members(up))}.")
    if unsafe is not None and any(unsafe):
        text.append(f" It is unsafe in {state_list(chain, members(unsafe))}.")
    if chain.discrete:
        text.append(" What the transitions out of a state leave of 1 is the chance to stay in it.")
    return text


def show_chain(
    work: Worksheet,
    chain: Chain,
    up: Sequence[bool] | None = None,
    unsafe: Sequence[bool] | None = None,
    meanings: Sequence[str] = (),
    start: bool = True,
) -> None:
    """Add the chain to the current step. Without `start`, the opening sentences are left out."""
    if start:
        work.say(*_in_words(chain, up, unsafe))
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


def show_rewards(work: Worksheet, chain: Chain, rewards: Sequence[Reward]) -> None:
    """Add a table of the rewards to the current step."""
    header = ("state", *(f"reward {reward.label}" for reward in rewards))
    rows: list[tuple[Cell, ...]] = [
        (label, *(as_formula(reward.weights[i]) for reward in rewards))
        for i, label in enumerate(chain.labels)
    ]
    work.table(header, [row or gap(len(header)) for row in abridged(rows)])


def show_matrix(work: Worksheet, chain: Chain, most: int = 6) -> None:
    """Show the matrix; with more than `most` states, only under --steps full."""
    if len(chain) > 2 * MATRIX_STATES:
        return
    states = range(len(chain))
    if chain.discrete:
        letter, title = "P", "Transition matrix"
        text = "Row i holds the probabilities of the next state after i."
        diagonal = [simplify(1 - chain.exit_rate(i), factored=False) for i in states]
    else:
        letter, title = "Q", "Generator matrix"
        text = "Row i holds the rates out of state i, and sums to 0."
        diagonal = [-chain.exit_rate(i) for i in states]
    rows = tuple(
        tuple(diagonal[i] if i == j else row.get(j, ZERO) for j in states)
        for i, row in enumerate(chain.rates)
    )
    work.step("markov.generator", title, text, full=len(chain) > most)
    with work.shared(chain):
        work.add(Matrix(letter, tuple(chain.labels), rows))
