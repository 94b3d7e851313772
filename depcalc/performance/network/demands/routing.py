"""Visit counts from routing probabilities."""

from collections.abc import Sequence

from ....derivation.derived import Derived
from ....derivation.expr import ONE, ZERO, Add, Expr, Named
from ....markov.exact.equations import Linear, solve_exactly, write_equations, write_solution
from ....worksheet.display import Display
from ....worksheet.sheet import Worksheet
from ..schema.routing import RouteMap, Routes


def visit_counts(
    display: Display, routes: Routes, stations: Sequence[str]
) -> Derived[dict[str, Expr]]:
    """Solve the traffic equations Vⱼ = entryⱼ + Σ Vᵢ·pᵢⱼ (Jackson, 1957).

    The elimination is exact, and takes at most the cube of the number of stations.
    """
    work, paths = Worksheet(display), RouteMap(routes, stations)
    reached = set(paths.reached)
    if unvisited := [name for i, name in enumerate(stations) if i not in reached]:
        work.warn(f"no job is routed to {', '.join(unvisited)}")

    def equation(j: int) -> Linear:
        name = stations[j]
        if paths.is_cycle and j == 0:
            return Linear(ONE, ONE, {})
        sources = {i: paths.rows[i][name] for i in paths.behind[j] if i != j}
        return Linear(ONE - paths.rows[j].get(name, ZERO), paths.entry.get(name, ZERO), sources)

    equations = {j: equation(j) for j in paths.reached}
    solved = solve_exactly(equations, None)
    names = {j: Named("V", stations[j], value) for j, value in solved.values.items()}
    work.step("network.visits", "Visits")
    work.say(
        "The visits to a station are those from outside plus those routed to it (the traffic "
        "equations)."
    )
    if paths.is_cycle:
        work.extend(f" The network is closed, so a cycle is counted as one visit to {stations[0]}.")
    collected = {j: equations[j].sides(names[j], names) for j in equations}
    loops = {j: paths.rows[j][stations[j]] for j, e in equations.items() if e.own is not ONE}
    sides = collected | {j: (names[j], collected[j][1] + p * names[j]) for j, p in loops.items()}
    tags = write_equations(work, sides)
    work.step("network.visits_solved", "Solve for the visits")
    if loops and tags:
        work.say("Where a station routes jobs back to itself, take those visits to the left.")
        for j, p in loops.items():
            left, note = Add((ONE, -p)) * names[j], ("from ", tags[j])
            tags[j] = work.equation(left, collected[j][1], tagged=True, note=note)
    write_solution(work, solved, names, tags)
    return work.done({name: names.get(i, ZERO) for i, name in enumerate(stations)})
