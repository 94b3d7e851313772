"""Says whether a network is stable, and which utilization decides that."""

from collections.abc import Sequence

from ....algebra.signs import at_least_one, sign
from ....derivation.expr import Expr, call
from ....worksheet.sheet import Worksheet, listed
from ...bottleneck import largest
from ...notation import equals


def say_stable(work: Worksheet, shares: Sequence[Expr]) -> None:
    """Conclude from utilizations that are all below 1."""
    leaders = largest({str(i): share for i, share in enumerate(shares)})
    if not leaders or (share := shares[int(leaders[0])]).free:
        work.say("Every utilization is below 1, so the network is stable.")
        return
    work.say("Even the largest, " if len(shares) > 1 else "The utilization, ")
    work.extend(equals(share, work.value(share)), ", is below 1, so the network is stable.")


def write_stability(work: Worksheet, shares: Sequence[Expr], subject: str) -> None:
    """`shares` are the utilizations by the open classes."""
    if not shares:
        work.say("No open stream of jobs meets a queue, so none can grow without bound.")
        work.extend(f" So {subject} is stable.")
        return
    work.say("A steady state needs every utilization to be below 1.")
    if failing := [equals(u, work.value(u)) for u in shares if at_least_one(u)]:
        work.extend(" But ", *listed(failing), f", so {subject} is not stable.")
    elif unsure := [call("<", share, 1) for share in shares if sign(share - 1) is None]:
        work.extend(f" So {subject} is stable if ", call("and", *unsure), ".")
    else:
        work.extend(f" That holds, so {subject} is stable.")
