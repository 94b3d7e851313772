"""`kind: transfer`: a message over TCP/IP, layer by layer."""

from ...derivation.expr import BANDWIDTH, DATA, NONE, TIME, Dim, Expr, Named, call, lift
from ...derivation.steps import Cell
from ...model.ask import Ask
from ...model.base import Model
from ...model.measure import measure, named
from ...model.ranges import Range
from ...reader.expressions.quantity import Quantity
from ...reader.expressions.scope import Scope
from ...reader.schema.amounts import Amount, Count, is_negative
from ...reader.schema.shapes import Fields, Flag, Record
from ..packets import HEADER, LINK, octets, read_link


class Transfer(Model):
    SUMMARY = "a message over TCP/IP: packets, overhead and time"
    TIME_UNIT = "s"
    SCHEMA = Record(
        {
            "size": (Amount(DATA, positive=True), "the length of the message"),
            "bandwidth": (Amount(BANDWIDTH, positive=True), "the speed of the link"),
            "link": (LINK, "ethernet (the default), fddi, token_ring, or {mtu:, frame_overhead:}"),
            "control_packets": (Count(0, symbolic=True), "packets of headers only"),
            "tcp_header": (Amount(DATA), "20 B unless given"),
            "ip_header": (Amount(DATA), "20 B unless given"),
            "tcp_knows_mtu": (Flag(), "false: TCP cuts large segments, and IP fragments them"),
            "max_segment": (
                Amount(DATA, positive=True),
                "the largest segment, header included; 65,535 B unless given",
            ),
        },
        ("size",),
    )

    def __init__(self, fields: Fields, scope: Scope) -> None:
        super().__init__(fields, scope)
        link, work = read_link(fields.get("link", "ethernet")), self.work
        self.knows_mtu = fields.get("tcp_knows_mtu", True)
        if self.knows_mtu and "max_segment" in fields:
            work.warn(
                "`max_segment` has no effect while TCP knows the MTU; add `tcp_knows_mtu: false`"
            )
        self.size, self.mtu = (
            work.given("L", "", fields["size"], DATA),
            work.given("MTU", "", link.mtu, DATA),
        )
        self.frame = work.given("H", "frame", link.frame, DATA)
        self.tcp = work.given("H", "TCP", fields.get("tcp_header", octets(HEADER)), DATA)
        self.ip = work.given("H", "IP", fields.get("ip_header", octets(HEADER)), DATA)
        self.segment = work.given("S", "max", fields.get("max_segment", octets(65_535)), DATA)
        self.control = lift(fields.get("control_packets", 0))
        rooms = {
            "link": self.mtu - self.ip - (self.tcp if self.knows_mtu else 0),
            "max_segment": self.segment - self.tcp,
        }
        for key, room in rooms.items():
            if is_negative(room - 1):
                raise fields.refuse(
                    key,
                    "the headers leave no room for data",
                    "Give a larger size or smaller headers.",
                )
        work.step(
            "transfer.model",
            "The message and the link",
            f"The message crosses {link.name}, and TCP ",
        )
        work.extend("knows the MTU." if self.knows_mtu else "does not know the MTU.")
        data = [
            self.size,
            self.mtu,
            self.frame,
            self.ip,
            self.tcp,
            *[self.segment] * (not self.knows_mtu),
        ]
        meanings = [
            "message",
            "largest IP packet",
            "frame overhead",
            "IP header",
            "TCP header",
            "largest TCP segment",
        ]
        rows: list[tuple[Cell, ...]] = [
            (text, datum, work.value(datum)) for text, datum in zip(meanings, data)
        ]
        rows += [
            (key.replace("_", " "), "", lift(fields[key]))
            for key in ("control_packets", "bandwidth")
            if key in fields
        ]
        work.table(("", "symbol", "value"), rows)

    def usual_questions(self) -> list[str]:
        return ["segments", "packets", "overhead", *["service_time"] * ("bandwidth" in self.fields)]

    def _define(self, base: str, sub: str, formula: Expr, dim: Dim = NONE, note: str = "") -> Named:
        return self.work.state(Named(base, sub, formula, dim), note=(note,) if note else ())

    def _segments(self) -> Named:
        def derive() -> Named:
            if self.knows_mtu:
                self.work.step(
                    "transfer.tcp",
                    "TCP layer",
                    "Each segment must fit one packet together with both headers.",
                )
                payload = self._define("MSS", "", self.mtu - self.ip - self.tcp, DATA)
            else:
                self.work.step(
                    "transfer.tcp",
                    "TCP layer",
                    "TCP cuts the message into segments of the largest size.",
                )
                payload = self._define("MSS", "", self.segment - self.tcp, DATA)
            self.payload = payload
            return self._define("n", "segments", call("ceil", self.size / payload))

        return self.once("segments", derive)

    def _packets(self) -> Named:
        def derive() -> Named:
            segments, work = self._segments(), self.work
            if self.knows_mtu:
                work.step("transfer.ip", "IP layer", "Each segment travels in one packet.")
                data: Expr = segments
            else:
                work.step(
                    "transfer.ip",
                    "IP layer",
                    "IP cuts each segment, with its TCP header, into fragments.",
                )
                room = self._define("F", "", self.mtu - self.ip, DATA, "room in a fragment")
                single = not segments.free and work.value(segments) is lift(1)
                rest = (
                    self.size + self.tcp
                    if single
                    else self.size - (segments - 1) * self.payload + self.tcp
                )
                data = self._define(
                    "n",
                    "last",
                    call("ceil", self._define("S", "last", rest, DATA, "the last segment") / room),
                )
                if not single:
                    data = (segments - 1) * self._define(
                        "n", "full", call("ceil", self.segment / room)
                    ) + data
            if self.control is not lift(0):
                work.say("Add the ", self.control, " control packets, which carry headers only.")
            return self._define("n", "packets", data + self.control)

        return self.once("packets", derive)

    def _overhead(self) -> Named:
        def derive() -> Named:
            packets = self._packets()
            self.work.step(
                "transfer.overhead",
                "Overhead",
                "Each segment has a TCP header; each packet, an IP header and a frame.",
            )
            layers = [
                self._define("O", "TCP", (self._segments() + self.control) * self.tcp, DATA),
                self._define("O", "IP", packets * self.ip, DATA),
                self._define("O", "frame", packets * self.frame, DATA),
            ]
            return self._define("O", "", layers[0] + layers[1] + layers[2], DATA)

        return self.once("overhead", derive)

    @measure("segments", "the TCP segments that carry data", within=Range.COUNT)
    def segments(self, ask: Ask) -> Quantity:
        return named(self._segments())

    @measure("packets", "the IP packets, control packets included", within=Range.COUNT)
    def packets(self, ask: Ask) -> Quantity:
        return named(self._packets())

    @measure("overhead", "the bytes of all headers and frames")
    def overhead(self, ask: Ask) -> Quantity:
        return named(self._overhead())

    @measure("service_time S", "the time to send the message and its overhead")
    def service_time(self, ask: Ask) -> Quantity:
        def derive() -> Named:
            if "bandwidth" not in self.fields:
                raise self.fields.refuse(
                    "bandwidth", "the time needs the key `bandwidth`", "Add it, as in 100 Mbit/s."
                )
            overhead, speed = (
                self._overhead(),
                self.work.given("bandwidth", "", self.fields["bandwidth"], BANDWIDTH),
            )
            self.work.step("transfer.time", "Time on the link", "A byte is 8 bits.")
            return self._define("S", "", (self.size + overhead) / speed, TIME)

        return named(self.once("time", derive))
