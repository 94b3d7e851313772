"""The keys of `kind: transfer`."""

from dataclasses import dataclass

from ...derivation.expr import BANDWIDTH, DATA, Expr, lift
from ...reader.errors import Place
from ...reader.expressions.scope import Scope
from ...reader.schema.amounts import Amount, Count
from ...reader.schema.shapes import Fields, Flag, Record
from ..packets import HEADER, LINK, Link, octets, read_link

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


@dataclass(frozen=True)
class TransferSpec:
    size: Expr
    link: Link
    bandwidth: Expr | None
    control_packets: Expr | None
    tcp_header: Expr
    ip_header: Expr
    max_segment: Expr
    tcp_knows_mtu: bool
    place: Place
    link_place: Place
    segment_place: Place


def read(fields: Fields, scope: Scope) -> TransferSpec:
    knows_mtu = fields.get("tcp_knows_mtu", True)
    if knows_mtu and "max_segment" in fields:
        scope.warn(
            "`max_segment` has no effect while TCP knows the MTU; add `tcp_knows_mtu: false`"
        )
    return TransferSpec(
        size=fields["size"],
        link=read_link(fields.get("link", "ethernet")),
        bandwidth=fields.get("bandwidth"),
        control_packets=lift(fields["control_packets"]) if "control_packets" in fields else None,
        tcp_header=fields.get("tcp_header", octets(HEADER)),
        ip_header=fields.get("ip_header", octets(HEADER)),
        max_segment=fields.get("max_segment", octets(65_535)),
        tcp_knows_mtu=knows_mtu,
        place=fields.place,
        link_place=fields.at("link"),
        segment_place=fields.at("max_segment"),
    )
