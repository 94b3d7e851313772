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
from .schema import TransferSpec


class ProtocolStack:
    def __init__(self, display: Display, spec: TransferSpec) -> None:
        self.display, self.spec = display, spec
        self.size = display.given("L", "", spec.size, DATA)
        self.mtu = display.given("MTU", "", spec.link.mtu, DATA)
        self.frame = display.given("H", "frame", spec.link.frame, DATA)
        self.tcp = display.given("H", "TCP", spec.tcp_header, DATA)
        self.ip = display.given("H", "IP", spec.ip_header, DATA)
        self.segment = display.given("S", "max", spec.max_segment, DATA)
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
        if self.spec.tcp_knows_mtu:
            return Named("MSS", "", self.mtu - self.ip - self.tcp, DATA)
        return Named("MSS", "", self.segment - self.tcp, DATA)

    @cached_property
    def segments(self) -> Derived[Named]:
        work = Worksheet(self.display)
        work.step("transfer.tcp", "TCP layer")
        if self.spec.tcp_knows_mtu:
            work.say("Each segment must fit one packet together with both headers.")
        else:
            work.say("TCP cuts the message into segments of the largest size.")
        payload = work.state(self._payload)
        return work.done(work.state(Named("n", "segments", call("ceil", self.size / payload))))

    @cached_property
    def packets(self) -> Derived[Named]:
        work = Worksheet(self.display)
        segments = work.use(self.segments)
        work.step("transfer.ip", "IP layer")
        if self.spec.tcp_knows_mtu:
            work.say("Each segment travels in one packet.")
            with_data: Expr = segments
        else:
            work.say("IP cuts each segment, with its TCP header, into fragments.")
            with_data = self._fragments(work, segments)
        if self.control is not ZERO:
            work.say("Add the ", self.control, " control packets, which carry headers only.")
        return work.done(work.state(Named("n", "packets", with_data + self.control)))

    def _fragments(self, work: Worksheet, segments: Named) -> Expr:
        room = work.state(Named("F", "", self.mtu - self.ip, DATA), note=("room in a fragment",))
        is_single = not segments.free and work.value(segments) is ONE
        rest = self.size if is_single else self.size - (segments - 1) * self._payload
        last = work.state(Named("S", "last", rest + self.tcp, DATA), note=("the last segment",))
        of_last = work.state(Named("n", "last", call("ceil", last / room)))
        if is_single:
            return of_last
        of_full = work.state(Named("n", "full", call("ceil", self.segment / room)))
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
        return work.done(work.state(Named("O", "", tcp + ip + frames, DATA)))

    @cached_property
    def service_time(self) -> Derived[Named]:
        if self.spec.bandwidth is None:
            cause = "the time needs the key `bandwidth`"
            raise refusal(self.spec.place, cause, "Add it, as in 100 Mbit/s.")
        work = Worksheet(self.display)
        overhead = work.use(self.overhead)
        speed = work.given("bandwidth", "", self.spec.bandwidth, BANDWIDTH)
        work.step("transfer.time", "Time on the link", "A byte is 8 bits.")
        return work.done(work.state(Named("S", "", (self.size + overhead) / speed, TIME)))
