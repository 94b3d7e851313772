"""The textbook's letter for each quantity of a queue, and the title of the step that finds it."""

from dataclasses import dataclass
from enum import Enum

from ....derivation.expr import NONE, RATE, TIME, Dim


@dataclass(frozen=True)
class QueueSymbol:
    title: str
    base: str
    sub: str = ""
    dim: Dim = NONE


THROUGHPUT = QueueSymbol("Throughput", "X", dim=RATE)
IN_SYSTEM = QueueSymbol("Jobs in the system", "N")
IN_QUEUE = QueueSymbol("Jobs waiting", "N", "q")
RESPONSE_TIME = QueueSymbol("Response time", "R", dim=TIME)
WAITING_TIME = QueueSymbol("Waiting time", "W", dim=TIME)
UTILIZATION = QueueSymbol("Utilization", "U")
FULL = QueueSymbol("Share of time full", "P", "full")
LOSS = QueueSymbol("Share of arrivals lost", "P", "loss")
LOSS_RATE = QueueSymbol("Loss rate", "λ", "lost", RATE)
WAIT = QueueSymbol("Probability of waiting", "P", "wait")


class Stay(Enum):
    """The times of a job whose distribution can be asked for."""

    WAITING = "waiting"
    RESPONSE = "response"

    @property
    def letter(self) -> str:
        return "W" if self is Stay.WAITING else "R"
