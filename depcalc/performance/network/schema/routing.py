"""The key `routing`: where jobs go next."""

from collections.abc import Mapping, Sequence

from ....algebra.rational import simplify
from ....algebra.shaping import vanishes
from ....algebra.signs import is_zero
from ....derivation.expr import ONE, Expr, add
from ....derivation.text import plain_text
from ....markov.chain import closure
from ....reader.errors import Collector, Place, suggestion
from ....reader.schema.amounts import PROBABILITY, is_negative
from ....reader.schema.shapes import Either, Fields, MapOf, Text
from ....reader.yaml.nodes import Scalar

ROUTING = MapOf(Either(Text(), MapOf(PROBABILITY)))
Routes = Mapping[str, Mapping[str, Expr]]  # from `in` or a station, to a station or `out`


class RouteMap:
    """The routes by the stations' numbers. Without a row for `in`, jobs go round a cycle."""

    def __init__(self, routes: Routes, stations: Sequence[str]) -> None:
        index = {name: i for i, name in enumerate(stations)}
        self.is_cycle = "in" not in routes
        self.rows = [routes.get(name, {"out": ONE}) for name in stations]
        self.entry = routes.get("in", {stations[0]: ONE})
        ahead = [[index[name] for name in row if name != "out"] for row in self.rows]
        self.reached = closure([index[name] for name in self.entry if name != "out"], ahead)
        self.behind: list[list[int]] = [[] for _ in stations]
        for i in self.reached:
            for j in ahead[i]:
                self.behind[j].append(i)

    def trapped(self) -> list[int]:
        """The stations from which jobs never leave, or never return to the start of the cycle."""
        exits = [0] if self.is_cycle else [i for i in self.reached if "out" in self.rows[i]]
        leaving = set(closure(exits, self.behind))
        return [i for i in self.reached if i not in leaving]


def read_routes(given: Fields, stations: Sequence[str], is_open: bool) -> Routes:
    """For `in` and each station that has a row, where jobs go; the rest of a row goes `out`."""
    errors = Collector()
    routes: dict[str, dict[str, Expr]] = {}

    def known(name: str, end: str, place: Place) -> str:
        if name not in stations and name.lower() != end:
            errors.add(place, f"unknown station `{name}`", suggestion(name, [*stations, end]))
        return name if name in stations else end

    for source, row in given.items():
        if isinstance(row, Scalar):
            moves = {known(row.text, "out", given.at(source)): ONE}
        else:
            moves = {known(name, "out", row.at(name)): p for name, p in row.items()}
        if is_negative(1 - (total := add(moves.values()))):
            cause = f"the routing from `{source}` sums to {plain_text(simplify(total))}, above 1"
            errors.add(given.at(source), cause, "Make it at most 1.")
        moves["out"] = simplify(1 - add(p for name, p in moves.items() if name != "out"))
        leaves = not is_zero(moves["out"])  # no formula has this share, so its value shapes none
        routes[known(source, "in", given.at(source))] = {
            name: p for name, p in moves.items() if (leaves if name == "out" else not vanishes(p))
        }
    errors.check()
    _check_paths(given, routes, stations, is_open)
    return routes


def _check_paths(given: Fields, routes: Routes, stations: Sequence[str], is_open: bool) -> None:
    paths = RouteMap(routes, stations)
    if paths.is_cycle and (is_open or any("out" in routes.get(name, {}) for name in stations)):
        cause = "the routing does not say where jobs enter"
        raise given.refuse("in", cause, "Add a row such as `in: {cpu: 1}`.")
    if trapped := paths.trapped():
        name = stations[trapped[0]]
        goal = f"return to {stations[0]}" if paths.is_cycle else "leave the network"
        raise given.refuse(
            name,
            f"jobs that reach `{name}` never {goal}",
            "Let a row sum to less than 1, or route some jobs elsewhere.",
        )
