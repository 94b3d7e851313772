"""Vanishing markings, the firing rule, and nets that must be refused."""

import numpy as np
import pytest

from tests.oracles import reachable, stationary
from tests.support import close, refusal, values


@pytest.mark.parametrize("jobs", [2, 25])
def test_a_loop_of_vanishing_markings(jobs):
    """From `choose`, a token ends in `a` with probability 1/3 / (1 − 2/3 · 3/4) = 2/3."""
    found = values(f"""
        kind: petri
        places: {{idle: {jobs}, choose: 0, retry: 0, a: 0, b: 0}}
        transitions:
          go: {{rate: idle, from: idle, to: choose}}
          to_a: {{weight: 1, from: choose, to: a}}
          defer: {{weight: 2, from: choose, to: retry}}
          again: {{weight: 3, from: retry, to: choose}}
          to_b: {{weight: 1, from: retry, to: b}}
          a_done: {{rate: 2 * a, from: a, to: idle}}
          b_done: {{rate: 5 * b, from: b, to: idle}}
        find: [expected(a), throughput(again)]
    """)
    cycle = 1 + 2 / 3 / 2 + 1 / 3 / 5
    assert list(found.values()) == close([jobs * 2 / 3 / 2 / cycle, jobs / cycle])


def test_guards_priorities_and_effects_against_a_chain():
    def moves(state):
        queue, mode = state
        yield ((0, 1 - mode) if queue == 3 else (queue + 1, mode)), 2
        yield (queue - min(queue, 1 + mode), mode), 3

    states, generator = reachable((0, 0), moves)
    found = values("""
        kind: petri
        places: {queue: 0, mode: 0}
        transitions:
          arrive: {rate: 2, to: queue}
          serve: {rate: 3, when: queue > 0, from: {queue: "min(queue, 1 + mode)"}}
          flush:
            {weight: 1, priority: 2, when: queue == 4, do: [queue = 0, mode = 1 - mode + queue]}
          never: {weight: 100, from: {queue: 4}}
        find: [expected(queue), expected(mode)]
    """)
    assert list(found.values()) == close(list(stationary(generator) @ np.array(states)))


@pytest.mark.parametrize(
    "transition, words",
    [
        ("{rate: 1, to: q}", "`q` is unbounded"),
        ("{weight: 1, from: p, to: p}", "no exit"),
        ("{rate: 1, do: [p -= 1]}", "negative number of tokens in `p`"),
        ("{rate: q - 1, from: p}", "negative rate"),
        ("{rate: 1, from: p, cases: [{probability: p/2, to: q}, {probability: 0.25}]}", "marking"),
    ],
)
def test_bad_nets_are_refused_at_their_line(transition, words):
    message = refusal(
        f"kind: petri\nplaces: {{p: 1, q: 0}}\ntransitions:\n  x: {transition}\nfind: [states]"
    )
    assert message.startswith(
        "<stdin>:2:" if "unbounded" in words else "<stdin>:4:"
    ) and words in " ".join(message.split())
