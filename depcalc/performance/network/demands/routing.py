"""Visit counts from routing probabilities."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ....algebra.rational import simplify
from ....algebra.shaping import vanishes
from ....algebra.signs import is_zero, sign
from ....derivation.expr import ONE, ZERO, Expr, Named, add
from ....derivation.text import plain_text
from ....markov.chain import closure
from ....markov.exact.equations import Linear, solve_exactly, write_equations, write_solution
from ....reader.errors import Collector, suggestion
from ....reader.schema.amounts import PROBABILITY, is_negative, needs_values
from ....reader.schema.shapes import Either, Fields, MapOf, Text
from ....reader.yaml.nodes import Scalar
from ....worksheet.sheet import Worksheet

ROUTING = MapOf(Either(Text(), MapOf(PROBABILITY)))
Routes = dict[str, dict[str, Expr]]


def read_routes(given: Fields, stations: Sequence[str]) -> Routes:
    """For `in` and each station that has a row, where jobs go next; the rest of a row goes `out`."""
    errors, routes = Collector(), Routes()

    def known(name: str, end: str, fields: Fields, key: str) -> str:
        if name not in stations and name.lower() != end:
            errors.add(
                fields.at(key), f"unknown station `{name}`", suggestion(name, [*stations, end])
            )
        return name if name in stations else end

    for source, row in given.items():
        targets = {row.text: ONE} if isinstance(row, Scalar) else row
        place = row if isinstance(row, Fields) else given
        moves = {
            known(name, "out", place, name if place is row else source): p
            for name, p in targets.items()
        }
        if is_negative(1 - (total := add(moves.values()))):
            errors.add(
                given.at(source),
                f"the routing from `{source}` sums to {plain_text(simplify(total))}, above 1",
                "Make it at most 1.",
            )
        moves["out"] = simplify(1 - add(p for name, p in moves.items() if name != "out"))
        leaves = not is_zero(moves["out"])  # no formula has this share, so its value shapes none
        routes[known(source, "in", given, source)] = {
            name: p for name, p in moves.items() if (leaves if name == "out" else not vanishes(p))
        }
    errors.check()
    return routes


def visit_counts(
    work: Worksheet, given: Fields, routes: Routes, stations: Sequence[str], is_open: bool
) -> dict[str, Expr]:
    index = {name: i for i, name in enumerate(stations)}
    rows = [routes.get(name, {"out": ONE}) for name in stations]
    ahead = [[index[name] for name in row if name != "out"] for row in rows]
    cycle = "in" not in routes
    if cycle and (is_open or any("out" in routes.get(name, {}) for name in stations)):
        raise given.refuse(
            "in", "the routing does not say where jobs enter", "Add a row such as `in: {cpu: 1}`."
        )
    entry = {name: p for name, p in routes.get("in", {stations[0]: ONE}).items() if name != "out"}
    reached = closure([index[name] for name in entry], ahead)
    behind: list[list[int]] = [[] for _ in stations]
    for i in reached:
        for j in ahead[i]:
            behind[j].append(i)
    leaving = set(closure([0] if cycle else [i for i in reached if "out" in rows[i]], behind))
    if trapped := [stations[i] for i in reached if i not in leaving]:
        cause = f"jobs that reach `{trapped[0]}` never {'return to ' + stations[0] if cycle else 'leave the network'}"
        raise given.refuse(
            trapped[0], cause, "Let a row sum to less than 1, or route some jobs elsewhere."
        )
    if unvisited := [name for name in stations if index[name] not in set(reached)]:
        work.warn(f"no job is routed to {', '.join(unvisited)}")
    equations = {
        j: Linear(
            ONE - (ZERO if cycle and j == 0 else rows[j].get(stations[j], ZERO)),
            entry.get(stations[j], ZERO),
            {} if cycle and j == 0 else {i: rows[i][stations[j]] for i in behind[j] if i != j},
        )
        for j in reached
    }
    solved = solve_exactly(equations, None)
    names = {j: Named("V", stations[j], value) for j, value in solved.values.items()}
    work.step(
        "network.visits",
        "Visits",
        "The visits to a station are those from outside plus those routed from other stations.",
    )
    if cycle:
        work.extend(f" The network is closed, so a cycle is counted as one visit to {stations[0]}.")
    tags = write_equations(work, {j: equations[j].sides(names[j], names) for j in reached})
    work.step("network.visits_solved", "Solve for the visits")
    write_solution(work, solved, names, tags)
    return {name: names.get(i, ZERO) for name, i in index.items()}


@dataclass(frozen=True)
class Flows:
    """For each job that arrives at an overloaded network: the visits that each station completes, and what leaves."""

    completed: Mapping[str, Expr]
    leaving: Expr


def saturated_flows(
    work: Worksheet, routes: Routes, stations: Sequence[str], most: Mapping[str, Expr]
) -> Flows:
    """Solve v = min(inflow, most), by releasing each station that too little reaches (Goodman and Massey, 1984)."""
    rows = [routes.get(name, {"out": ONE}) for name in stations]
    reached = closure(
        [i for i, name in enumerate(stations) if name in routes["in"]],
        [[j for j, name in enumerate(stations) if name in row] for row in rows],
    )

    def balance(j: int) -> Linear:
        sources = {i: rows[i][stations[j]] for i in reached if i != j and stations[j] in rows[i]}
        return Linear(
            1 - rows[j].get(stations[j], ZERO), routes["in"].get(stations[j], ZERO), sources
        )

    full = {j for j in reached if stations[j] in most}
    while True:
        equations = {
            j: Linear(ONE, most[stations[j]], {}) if j in full else balance(j) for j in reached
        }
        values = solve_exactly(equations, None).values
        names = {j: Named("v", stations[j], value) for j, value in values.items()}
        surpluses = {j: (sides := balance(j).sides(names[j], names))[1] - sides[0] for j in full}
        if unclear := [surplus for surplus in surpluses.values() if sign(surplus) is None]:
            raise needs_values(add(unclear), "the flow through an overloaded network")
        if not (released := {j for j, surplus in surpluses.items() if sign(surplus) == -1}):
            break
        full -= released
    work.step(
        "network.flows",
        "Flows under overload",
        "For each job that arrives, a station completes v visits: ",
    )
    work.extend("those that reach it or, if it is saturated, V/U.")
    for j in reached:
        work.state(names[j], equations[j].sides(names[j], names)[1] / equations[j].own)
    leaving = add(
        [routes["in"].get("out", ZERO), *(names[j] * rows[j].get("out", ZERO) for j in reached)]
    )
    return Flows({name: names.get(j, ZERO) for j, name in enumerate(stations)}, leaving)
