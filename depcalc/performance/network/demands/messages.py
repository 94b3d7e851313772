"""The time that a network's messages take on its links and in its routers."""

from ....derivation.expr import DATA, NONE, Expr, Named, add, call
from ....reader.schema.amounts import Amount, Count, is_negative
from ....reader.schema.shapes import Either, Fields, MapOf, Record
from ....worksheet.sheet import Worksheet
from ...packets import HEADER, octets, read_link

_SIZE = Amount(DATA)
MESSAGES = MapOf(
    Either(
        _SIZE,
        Record(
            {
                "size": (_SIZE, "its length"),
                "control_packets": (Count(0, symbolic=True), "packets of headers only"),
            },
            ("size",),
        ),
    )
)


def message_times(
    work: Worksheet, stations: dict[str, Fields], messages: Fields | dict[str, Fields]
) -> dict[str, Expr]:
    """For each link and router, the time that one job's messages take there."""
    for fields in stations.values():
        for key, needs in (("link", ("bandwidth", "carries")), ("latency", ("carries",))):
            if key in fields and (missing := [need for need in needs if need not in fields]):
                raise fields.refuse(key, f"`{key}` needs `{missing[0]}`", f"Add `{missing[0]}`.")
        fields.forbid(["bandwidth"] * ("link" not in fields), "without `link`")
        fields.forbid(
            ["carries"] * ("link" not in fields and "latency" not in fields),
            "without `link` or `latency`",
        )
    carriers = {name: fields for name, fields in stations.items() if "carries" in fields}
    if not carriers:
        return {}
    links = {
        name: read_link(fields["link"]) for name, fields in carriers.items() if "link" in fields
    }
    mtus = list(dict.fromkeys(link.mtu for link in links.values())) or [read_link("ethernet").mtu]
    smallest = "the smallest MTU in the network" if links else "Ethernet's MTU, as no link is given"
    work.step(
        "network.packets",
        "Packets",
        f"TCP fills packets up to {smallest}, and each has a TCP and an IP header.",
    )
    headers = octets(2 * HEADER)
    room = work.state(
        Named("MSS", "", (mtus[0] if len(mtus) == 1 else call("min", *mtus)) - headers, DATA)
    )
    if is_negative(room - 1):
        raise next(iter(carriers.values())).refuse(
            "link", "the headers leave no room for data", "Give a larger `mtu`."
        )
    sizes, packets = {}, {}
    for name, given in messages.items():
        sizes[name], control = (
            (given["size"], given.get("control_packets", 0))
            if isinstance(given, Fields)
            else (given, 0)
        )
        note = ("with the control packets",) * bool(control)
        packets[name] = work.state(
            Named("n", name, call("ceil", sizes[name] / room) + control, NONE), note=note
        )
    if links:
        work.step(
            "network.bytes",
            "Bytes on each link",
            "A message, plus headers and a frame for each packet. A byte is 8 bits.",
        )
    times = {}
    for name, fields in carriers.items():
        if name not in links:
            times[name] = (
                add(count * packets[message] for message, count in fields["carries"].items())
                * fields["latency"]
            )
            continue
        terms = []
        for message, count in fields["carries"].items():
            wire = Named(
                "B",
                f"{name},{message}",
                sizes[message] + packets[message] * (headers + links[name].frame),
                DATA,
            )
            terms.append(count * work.state(wire))
        times[name] = add(terms) / fields["bandwidth"]
    return times
