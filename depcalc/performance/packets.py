"""Links and the headers that a message gathers on them."""

from dataclasses import dataclass
from fractions import Fraction

from ..derivation.expr import DATA, Expr, Num, Unit
from ..reader.schema.amounts import Amount
from ..reader.schema.shapes import Choice, Either, Fields, Record

# name -> MTU and frame overhead, in bytes
_LINKS = {"ethernet": (1500, 18), "fddi": (4472, 28), "token_ring": (4444, 28)}
HEADER = 20  # bytes, of TCP and of IP alike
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


@dataclass(frozen=True)
class Link:
    name: str
    mtu: Expr
    frame: Expr


def octets(count: int) -> Expr:
    return Num(Fraction(count), "decimal", Unit("B", Fraction(1)))


def read_link(given: str | Fields) -> Link:
    if isinstance(given, Fields):
        return Link("the link", given["mtu"], given["frame_overhead"])
    return Link(
        {"fddi": "FDDI", "ethernet": "Ethernet"}.get(given, "Token Ring"),
        *map(octets, _LINKS[given]),
    )
