"""Which way the arcs of a graph run in its picture."""

from collections import defaultdict
from functools import cache

from ....derivation.diagrams import Graph


def runs_back(graph: Graph) -> list[bool]:
    """For each arc, whether it closes a circle and leads nearer to the first vertex.

    The other arcs form no circle. One search in breadth from each vertex: O(vertices · arcs).
    """
    targets = defaultdict[int, list[int]](list)
    for arc in graph.arcs:
        targets[arc.source].append(arc.target)

    @cache
    def reached(start: int) -> dict[int, int]:
        """Each vertex with its place in the order of the search."""
        queue, places = [start], {start: 0}
        for vertex in queue:
            for target in sorted(set(targets[vertex]) - places.keys()):
                places[target] = len(queue)
                queue.append(target)
        return places

    def place(vertex: int) -> int:
        return reached(0).get(vertex, len(graph.vertices) + vertex)

    return [
        place(arc.target) <= place(arc.source) and arc.source in reached(arc.target)
        for arc in graph.arcs
    ]
