"""Chooses the method that solves a queue."""

import math

from ..algebra.numbers import evaluate
from ..algebra.signs import at_least_one, is_zero
from ..algebra.worksheet import Worksheet
from ..derivation.expr import COMPARISONS, ONE, Call, Expr, call
from ..derivation.walk import nodes
from ..runtime.limits import require
from ..spec.amounts import is_negative, value_of
from ..spec.errors import Unanswerable
from .finite_queue import FiniteQueue, arrivals_at, at_jobs, completions_at
from .general_queue import GeneralQueue
from .queue_base import JOBS, Setup, Solution
from .unbounded_queue import MarkovQueue, Overloaded, offered_load

_FAR = 10**9  # jobs; the rates here are taken as those of the long run
_NEGLIGIBLE = 75  # the chain is cut where the probabilities have fallen by e^−75


def solve_queue(work: Worksheet, setup: Setup, limit_rate: Expr | None = None) -> Solution:
    """`limit_rate` is what the completion rate tends to, where that is known."""
    general = setup.service_cv2 is not None or setup.arrival_cv2 is not None
    varying = bool(setup.completion) or JOBS in (setup.arrival + (setup.service_rate or ONE)).free
    if size := min(filter(None, [setup.capacity, setup.population]), default=0):
        if general and (setup.arrival_cv2 or size > (setup.servers or size)):
            cause = "there is no formula for a queue of limited size with general times"
            raise Unanswerable(cause, "Remove the limit or the variability, or model phases as `kind: markov`.")
        if general:
            work.say("No job ever waits, so only the mean of the service time matters.")
        return FiniteQueue(work, setup, size)
    if varying and general:
        raise Unanswerable(
            "there is no formula for general times with rates that depend on `jobs`", "Remove one of the two."
        )
    if varying:
        return _cut_off(work, setup, limit_rate)
    load, share = offered_load(work, setup)
    if at_least_one(share):
        return Overloaded(work, setup, load, share, (setup.servers or 1) * (setup.service_rate or ONE))
    return (GeneralQueue if general else MarkovQueue)(work, setup, load, share)


def _cut_off(work: Worksheet, setup: Setup, limit_rate: Expr | None) -> Solution:
    """An endless chain whose rates depend on the state, cut off where the rest is negligible."""
    what = "an unlimited queue whose rates depend on `jobs`"
    if (end := _first_stop(setup)) is not None:
        return FiniteQueue(work, setup, end)
    arrival, most = arrivals_at(setup, _FAR), limit_rate or completions_at(setup, _FAR)
    work.step(
        "queue.load", "Load", "With very many jobs present, the ratio of the arrival rate to the completion rate is:"
    )
    share = work.define("ρ", "", arrival / most)
    if value_of(share, what) >= 1:
        return Overloaded(work, setup, share, share, most)
    level = peak = 0.0
    size, ratio = 0, 1.0
    while level > peak - _NEGLIGIBLE or ratio >= 1 or size < _last_change(setup):
        ratio = float(value_of(arrivals_at(setup, size) / completions_at(setup, size + 1), what))
        level, size = level + math.log(ratio), size + 1
        peak = max(peak, level)
        require("listed_states", size, "the part of this queue that matters")
    work.say("Since ", call("<", share, 1), f", the queue is stable. The chain is cut off at {size:,} jobs, where the ")
    work.extend("probabilities have fallen below 10⁻³² of their peak; to that accuracy the results are exact.")
    return FiniteQueue(work, setup, size)


def _last_change(setup: Setup) -> int:
    """The largest number that the arrival rate could compare `jobs` with."""

    tests = [n for n in nodes(setup.arrival) if isinstance(n, Call) and n.name in COMPARISONS and JOBS in n.free]
    return max((int(evaluate(side)) + 2 for test in tests for side in test.args if not side.free), default=0)


def _first_stop(setup: Setup) -> int | None:
    """The number of jobs at which arrivals cease, if they do."""
    if JOBS not in setup.arrival.free:
        return None
    far = at_jobs(setup.arrival, _FAR)
    if not is_zero(far) and not is_negative(far):
        return next((k for k in range(max(64, _last_change(setup))) if is_zero(arrivals_at(setup, k))), None)
    k = 0
    while not is_zero(arrivals_at(setup, k)):
        require("listed_states", k := k + 1, "the queue")
    return k
