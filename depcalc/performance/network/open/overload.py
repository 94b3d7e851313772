"""The flows through a routed network that cannot carry its load."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ....algebra.signs import sign
from ....derivation.derived import Derived
from ....derivation.expr import ONE, ZERO, Expr, Named, add
from ....markov.chain import closure
from ....markov.exact.equations import Linear, solve_exactly
from ....reader.schema.amounts import needs_values
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet
from ..schema.routing import Routes


@dataclass(frozen=True)
class Flows:
    """For each job that arrives: the visits that each station completes, and what leaves."""

    completed: Mapping[str, Expr]
    leaving: Expr


def saturated_flows(
    display: Display, routes: Routes, stations: Sequence[str], most: Mapping[str, Expr]
) -> Derived[Flows]:
    """Solve v = min(inflow, most), by releasing each station that too little reaches.

    That takes at most one linear system for each station in `most`, and one more (Goodman and
    Massey, The Non-Ergodic Jackson Network, 1984).
    """
    rows = [routes.get(name, {"out": ONE}) for name in stations]
    reached = closure(
        [i for i, name in enumerate(stations) if name in routes["in"]],
        [[j for j, name in enumerate(stations) if name in row] for row in rows],
    )

    def balance(j: int) -> Linear:
        name = stations[j]
        sources = {i: rows[i][name] for i in reached if i != j and name in rows[i]}
        return Linear(1 - rows[j].get(name, ZERO), routes["in"].get(name, ZERO), sources)

    def surplus(j: int, names: Mapping[int, Named]) -> Expr:
        outflow, inflow = balance(j).sides(names[j], names)
        return inflow - outflow

    full = {j for j in reached if stations[j] in most}
    while True:
        equations = {
            j: Linear(ONE, most[stations[j]], {}) if j in full else balance(j) for j in reached
        }
        values = solve_exactly(equations, None).values
        names = {j: Named("v", stations[j], value) for j, value in values.items()}
        surpluses = {j: surplus(j, names) for j in full}
        if unclear := [excess for excess in surpluses.values() if sign(excess) is None]:
            raise needs_values(add(unclear), "the flow through an overloaded network")
        if not (released := {j for j, excess in surpluses.items() if sign(excess) == -1}):
            break
        full -= released
    work = Worksheet(display)
    work.step("network.flows", "Flows under overload")
    work.say(
        "For each job that arrives, a station completes v visits: "
        "those that reach it or, if it is saturated, V/U."
    )
    for j in reached:
        work.state(names[j], equations[j].sides(names[j], names)[1] / equations[j].own)
    routed_out = (names[j] * rows[j].get("out", ZERO) for j in reached)
    leaving = add([routes["in"].get("out", ZERO), *routed_out])
    return work.done(Flows({name: names.get(j, ZERO) for j, name in enumerate(stations)}, leaving))
