"""`kind: transfer`: a message over TCP/IP, layer by layer."""

from ...derivation.derived import Derived
from ...model.ask import Ask
from ...model.base import Model
from ...model.measure import measure, named
from ...model.ranges import Range
from ...reader.expressions.quantity import Quantity
from ...reader.expressions.scope import Scope
from .describe import describe
from .layers import ProtocolStack
from .mistakes import MISTAKES
from .schema import SCHEMA, TransferSpec, read


class Transfer(Model[TransferSpec]):
    SUMMARY = "a message over TCP/IP: packets, overhead and time"
    TIME_UNIT = "s"
    SCHEMA = SCHEMA
    MISTAKES = MISTAKES
    read = staticmethod(read)

    def __init__(self, spec: TransferSpec, scope: Scope) -> None:
        super().__init__(spec, scope)
        self.stack = ProtocolStack(self.display, spec)

    def description(self) -> Derived[None]:
        return describe(self.stack)

    def usual_questions(self) -> list[str]:
        counts = ["segments", "packets", "overhead"]
        return counts if self.spec.bandwidth is None else [*counts, "service_time"]

    @measure(
        "segments",
        "the TCP segments that carry data",
        words="number of segments",
        within=Range.COUNT,
    )
    def segments(self, ask: Ask) -> Derived[Quantity]:
        return self.stack.segments.map(named)

    @measure(
        "packets",
        "the IP packets, control packets included",
        words="number of packets",
        within=Range.COUNT,
    )
    def packets(self, ask: Ask) -> Derived[Quantity]:
        return self.stack.packets.map(named)

    @measure("overhead", "the bytes of all headers and frames")
    def overhead(self, ask: Ask) -> Derived[Quantity]:
        return self.stack.overhead.map(named)

    @measure(
        "service_time S",
        "the time to send the message and its overhead",
        words="time to send the message",
    )
    def service_time(self, ask: Ask) -> Derived[Quantity]:
        return self.stack.service_time.map(named)
