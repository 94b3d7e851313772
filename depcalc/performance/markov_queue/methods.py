"""Chooses the method that solves a queue."""

from ...algebra.signs import at_least_one, is_zero
from ...derivation.expr import ONE
from ...reader.errors import Unanswerable
from ...worksheet.plan import Plan
from .exponential.finite import FiniteQueue
from .exponential.mmc import MarkovQueue, Overloaded, offered_load
from .exponential.state_dependent import solve_varying
from .general.mg1 import GeneralQueue
from .solution.base import JOBS, Setup, Solution


def solve_queue(work: Plan, setup: Setup) -> Solution:
    general = setup.service_cv2 is not None or setup.arrival_cv2 is not None
    varying = bool(setup.completion) or JOBS in (setup.arrival + (setup.service_rate or ONE)).free
    if size := min(filter(None, [setup.capacity, setup.population]), default=0):
        if general and (setup.arrival_cv2 or size > (setup.servers or size)):
            cause = "depcalc has no method for a queue of limited size with general times"
            raise Unanswerable(
                cause, "Remove the limit or the variability, or model phases as `kind: markov`."
            )
        if general:
            work.say("No job ever waits, so only the mean of the service time matters.")
        return FiniteQueue(work, setup, size)
    if varying and general:
        raise Unanswerable(
            "depcalc has no method for general times with rates that depend on `jobs`",
            "Remove one of the two.",
        )
    if varying:
        return solve_varying(work, setup)
    load, share = offered_load(work, setup)
    is_clockwork = all(
        cv2 is not None and is_zero(cv2) for cv2 in (setup.arrival_cv2, setup.service_cv2)
    )
    if at_least_one(share) and not (is_clockwork and is_zero(share - 1)):
        return Overloaded(
            work, setup, load, share, (setup.servers or 1) * (setup.service_rate or ONE)
        )
    return (GeneralQueue if general else MarkovQueue)(work, setup, load, share)
