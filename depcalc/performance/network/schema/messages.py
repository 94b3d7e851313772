"""The key `messages`: what the links and routers carry."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ....derivation.expr import DATA, ZERO, Expr, call, lift
from ....reader.schema.amounts import Amount, Count, is_negative
from ....reader.schema.shapes import Either, Fields, MapOf, Record
from ...packets import ETHERNET, HEADER, Link, octets, read_link

_SIZE = Amount(DATA)
_KEYS = Record(
    {
        "size": (_SIZE, "its length"),
        "control_packets": (Count(0, symbolic=True), "packets of headers only"),
    },
    ("size",),
)
MESSAGES = MapOf(Either(_SIZE, _KEYS))
HEADERS = octets(2 * HEADER)  # of TCP and IP together


@dataclass(frozen=True)
class Message:
    size: Expr
    control_packets: Expr = ZERO


def read_message(given: Expr | Fields) -> Message:
    if isinstance(given, Fields):
        return Message(given["size"], lift(given.get("control_packets", 0)))
    return Message(given)


def packet_room(links: Iterable[Link]) -> Expr:
    """The data in a packet that fits every link, or Ethernet if there is none."""
    mtus = list(dict.fromkeys(link.mtu for link in links)) or [ETHERNET.mtu]
    return (mtus[0] if len(mtus) == 1 else call("min", *mtus)) - HEADERS


def check_packet_room(stations: Mapping[str, Fields]) -> None:
    carriers = [fields for fields in stations.values() if "carries" in fields]
    links = [read_link(fields["link"]) for fields in carriers if "link" in fields]
    if links and is_negative(packet_room(links) - 1):
        cause = "the headers leave no room for data"
        raise carriers[0].refuse("link", cause, "Give a larger `mtu`.")
