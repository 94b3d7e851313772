"""Links and the headers that a message gathers on them."""

from dataclasses import dataclass
from fractions import Fraction

from ..derivation.expr import DATA, Expr, Num, Unit
from ..derivation.walk import nodes
from ..reader.schema.amounts import Amount
from ..reader.schema.shapes import Choice, Either, Fields, Record

EIGHT_BITS = " Bits are converted at 8 to the byte."
HEADER = 20  # bytes, of TCP and of IP alike
ON_LINK = "on a link"  # the role of a message's bytes with its headers, which come last


@dataclass(frozen=True)
class Link:
    name: str
    mtu: Expr
    frame: Expr  # the link's own bytes around each packet


def octets(count: int) -> Expr:
    return Num(Fraction(count), "decimal", Unit("B", Fraction(1), DATA))


def has_bits(*data: Expr) -> bool:
    """Whether some size or bandwidth is given in bits."""
    units = (node.unit for datum in data for node in nodes(datum) if isinstance(node, Num))
    return any(unit and "bit" in unit.text for unit in units)


ETHERNET = Link("Ethernet", mtu=octets(1500), frame=octets(18))
_LINKS = {
    "ethernet": ETHERNET,
    "fddi": Link("FDDI", mtu=octets(4472), frame=octets(28)),
    "token_ring": Link("Token Ring", mtu=octets(4444), frame=octets(28)),
}
LINK = Either(
    Choice(tuple(_LINKS)),
    Record(
        {
            "mtu": (Amount(DATA, positive=True), "the largest IP packet"),
            "frame_overhead": (Amount(DATA), "the link's own bytes around each packet"),
        },
        ("mtu", "frame_overhead"),
    ),
)


def read_link(given: str | Fields) -> Link:
    if isinstance(given, Fields):
        return Link("the link", mtu=given["mtu"], frame=given["frame_overhead"])
    return _LINKS[given]
