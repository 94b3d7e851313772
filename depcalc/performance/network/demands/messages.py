"""The time that a network's messages take on its links and in its routers."""

from collections.abc import Mapping

from ....derivation.derived import Derived
from ....derivation.expr import DATA, ZERO, Expr, Named, add, call
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet
from ...packets import EIGHT_BITS, ETHERNET, ON_LINK, Link, has_bits
from ..schema.messages import HEADERS, Message, packet_room
from ..schema.network import NetworkSpec
from ..schema.stations import Router, Timed, Wire


def message_times(display: Display, spec: NetworkSpec) -> Derived[dict[str, Expr]]:
    """For each link and router, the time that one job's messages take there.

    A router takes its latency for each packet, and a link the bytes over its bandwidth (Menascé
    and Almeida, Capacity Planning for Web Services). There is one term for each message carried.
    """
    carriers = {n: s.service for n, s in spec.stations.items() if not isinstance(s.service, Timed)}
    if not carriers:
        return Derived({})
    work = Worksheet(display)
    links = [carrier.link for carrier in carriers.values() if isinstance(carrier, Wire)]
    packets = work.use(_packets(display, spec.messages, links))
    if links:
        work.step("network.bytes", "Bytes on each link")
        work.say("On a link, each packet adds its headers and that link's frame to the message.")
        work.extend(" The link takes these L bytes over its bandwidth.")
        if has_bits(*(c.bandwidth for c in carriers.values() if isinstance(c, Wire))):
            work.extend(EIGHT_BITS)
    times = {}
    for name, carrier in carriers.items():
        if isinstance(carrier, Router):
            routed = add(count * packets[message] for message, count in carrier.carries.items())
            times[name] = routed * carrier.latency
            continue
        terms = []
        for message, count in carrier.carries.items():
            size = spec.messages[message].size + packets[message] * (HEADERS + carrier.link.frame)
            terms.append(
                count * work.state(Named("L", f"{name},{message}", size, DATA, role=ON_LINK))
            )
        times[name] = add(terms) / carrier.bandwidth
    return work.done(times)


def _packets(
    display: Display, messages: Mapping[str, Message], links: list[Link]
) -> Derived[dict[str, Named]]:
    work = Worksheet(display)
    smallest = "the smallest MTU" if len(set(links)) > 1 else "the MTU"
    work.step("network.packets", "Packets")
    work.say("" if links else "No link is given, so Ethernet is assumed. ")
    for link in dict.fromkeys(links or [ETHERNET]):
        work.extend(
            f"{link.name[0].upper()}{link.name[1:]} takes packets up to an MTU of ", link.mtu
        )
        work.extend(", and puts a frame of ", link.frame, " around each. ")
    work.extend(f"TCP fills packets up to {smallest}. Its header and that of IP take ", HEADERS)
    work.extend(", which leaves MSS for data, and a message takes n packets.")
    room = work.state(Named("MSS", "", packet_room(links), DATA))
    packets = {}
    for name, message in messages.items():
        count = call("ceil", message.size / room) + message.control_packets
        note = () if message.control_packets is ZERO else ("with the control packets",)
        packets[name] = work.state(Named("n", name, count), note=note)
    return work.done(packets)
