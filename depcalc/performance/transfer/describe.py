"""Shows the message and the link."""

from ...derivation.derived import Derived
from ...derivation.steps import Cell
from ...worksheet.sheet import Worksheet
from .layers import ProtocolStack


def describe(stack: ProtocolStack) -> Derived[None]:
    work, spec = Worksheet(stack.display), stack.spec
    work.step("transfer.model", "The message and the link")
    knows = "knows" if spec.tcp_knows_mtu else "does not know"
    work.say(f"The message crosses {spec.link.name}, and TCP {knows} its largest packet size.")
    data = {
        "message": stack.size,
        "largest IP packet": stack.mtu,
        "frame overhead": stack.frame,
        "IP header": stack.ip,
        "TCP header": stack.tcp,
    }
    if not spec.tcp_knows_mtu:
        data["largest TCP segment"] = stack.segment
    if stack.bandwidth is not None:
        data["bandwidth"] = stack.bandwidth
    rows: list[tuple[Cell, ...]] = [
        (text, name, "" if name.free else work.value(name)) for text, name in data.items()
    ]
    if spec.control_packets is not None:
        rows.append(("control packets", "", spec.control_packets))
    work.table(("", "symbol", "value"), rows)
    return work.done(None)
