"""A message on its way down through TCP, IP and the link.

Each layer divides what it gets by the room in one of its units, rounds up, and adds its header to
each unit (Menascé and Almeida, Capacity Planning for Web Services). The cost is constant.
"""

from functools import cached_property

from ...derivation.derived import Derived
from ...derivation.expr import BANDWIDTH, DATA, ONE, TIME, ZERO, Expr, Named, call
from ...reader.errors import refusal
from ...reader.schema.amounts import is_negative
from ...worksheet.display import Display
from ...worksheet.sheet import Worksheet
from ..packets import EIGHT_BITS, has_bits
from .schema import TransferSpec


class ProtocolStack:
    def __init__(self, display: Display, spec: TransferSpec) -> None:
        self.display, self.spec = display, spec
        self.size = display.given("L", "", spec.size, DATA)
        self.mtu = display.given("MTU", "", spec.link.mtu, DATA)
        self.frame = display.given("H", "frame", spec.link.frame, DATA)
        self.tcp = display.given("H", "TCP", spec.tcp_header, DATA)
        self.ip = display.given("H", "IP", spec.ip_header, DATA)
        self.segment = display.given("L", "max", spec.max_segment, DATA)
        self.bandwidth = spec.bandwidth and display.given("b", "", spec.bandwidth, BANDWIDTH)
        self.control = spec.control_packets or ZERO
        self._check_room()

    def _check_room(self) -> None:
        in_packet = self.mtu - self.ip - (self.tcp if self.spec.tcp_knows_mtu else 0)
        in_segment = self.segment - self.tcp
        rooms = [(self.spec.link_place, in_packet), (self.spec.segment_place, in_segment)]
        for place, room in rooms:
            if is_negative(room - 1):
                cause = "the headers leave no room for data"
                raise refusal(place, cause, "Give a larger size or smaller headers.")

    @property
    def _payload(self) -> Named:
        """The data in a full segment."""
        largest = self.mtu - self.ip if self.spec.tcp_knows_mtu else self.segment
        return Named("MSS", "", largest - self.tcp, DATA, role="given" if self.size.free else "")

    @cached_property
    def segments(self) -> Derived[Named]:
        work = Worksheet(self.display)
        work.step("transfer.tcp", "TCP layer")
        if self.spec.tcp_knows_mtu:
            work.say(
                "A segment must fit one packet with both headers, which limits its data to MSS."
            )
        else:
            work.say("Beside its header, a segment holds at most MSS of data.")
        count = Named("n", "segments", call("ceil", self.size / self._payload))
        if _is_one(work, count):
            work.extend(" The whole message fits one segment.")
        work.state(self._payload)
        return work.done(work.state(count))

    @cached_property
    def packets(self) -> Derived[Named]:
        work = Worksheet(self.display)
        segments = work.use(self.segments)
        work.step("transfer.ip", "IP layer")
        if self.spec.tcp_knows_mtu:
            work.say("Each segment travels in one packet.")
            with_data: Expr = segments
        else:
            with_data = self._fragments(work, segments)
        if self.control is not ZERO:
            work.say("Add the control packets, which carry headers only.")
        return work.done(work.state(Named("n", "packets", with_data + self.control)))

    def _fragments(self, work: Worksheet, segments: Named) -> Expr:
        room = work.state(Named("F", "", self.mtu - self.ip, DATA), note=("room in a packet",))
        if _is_one(work, segments):
            whole = work.state(Named("L", "segment", self.size + self.tcp, DATA))
            count = call("ceil", whole / room)
            cut = "fits one packet" if _is_one(work, count) else "is cut into fragments"
            work.lead(f"The segment, with its TCP header, {cut}.")
            return count
        work.lead(
            "IP cuts each segment, with its TCP header, into fragments. The last has the rest."
        )
        of_full = work.state(
            Named("n", "full", call("ceil", self.segment / room)), note=("of a full segment",)
        )
        rest = self.size - (segments - 1) * self._payload
        last = work.state(Named("L", "last", rest + self.tcp, DATA), note=("the last segment",))
        of_last = work.state(Named("n", "last", call("ceil", last / room)))
        return (segments - 1) * of_full + of_last

    @cached_property
    def overhead(self) -> Derived[Named]:
        work = Worksheet(self.display)
        segments, packets = work.use(self.segments), work.use(self.packets)
        work.step("transfer.overhead", "Overhead")
        work.say("Each segment has a TCP header; each packet, an IP header and a frame.")
        tcp = work.state(Named("O", "TCP", (segments + self.control) * self.tcp, DATA))
        ip = work.state(Named("O", "IP", packets * self.ip, DATA))
        frames = work.state(Named("O", "frame", packets * self.frame, DATA))
        return work.done(work.define("O", "", tcp + ip + frames, DATA))

    @cached_property
    def service_time(self) -> Derived[Named]:
        if self.bandwidth is None:
            cause = "the time needs the key `bandwidth`"
            raise refusal(self.spec.place, cause, "Add it, as in 100 Mbit/s.")
        work = Worksheet(self.display)
        overhead = work.use(self.overhead)
        work.step("transfer.time", "Time on the link")
        work.say("The link carries the message and its overhead.")
        if has_bits(self.size, self.bandwidth):
            work.extend(EIGHT_BITS)
        time = (self.size + overhead) / self.bandwidth
        return work.done(work.state(Named("S", "", time, TIME)))


def _is_one(work: Worksheet, count: Expr) -> bool:
    return not count.free and work.number(count) is ONE
