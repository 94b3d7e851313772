"""Ranks and plots against load, which solve changed copies of a model."""

import csv

from tests.support import close, solve_text, values


def plotted(problem):
    """The points of the first line of the first plot, which is the throughput."""
    header, *rows = csv.reader(solve_text(problem, "--format", "csv").stdout.splitlines())
    first = [row for row in rows if row[:2] == rows[0][:2]]
    x, y = header.index("x"), header.index("y")
    return {float(row[x]): float(row[y]) for row in first}


def test_an_open_network_is_plotted_to_just_below_saturation():
    points = plotted("kind: network\narrival_rate: 2\nstations: {a: 0.1, b: 0.25}")
    assert max(points) == close(0.96 / 0.25)
    assert list(points.values()) == close(list(points))


def test_a_balanced_closed_network_is_plotted_by_population():
    points = plotted("kind: network\npopulation: 3\nstations: {a: 1, b: 1}")
    assert points == close({n: n / (n + 1) for n in range(1, 9)})


def test_a_queue_with_a_limit_is_plotted_past_saturation():
    points = plotted("kind: queue\narrival_rate: 1\nservice_rate: 2\ncapacity: 1")
    assert max(points) == close(4)
    assert points == close({rate: 2 * rate / (2 + rate) for rate in points}, 1e-5)


def test_the_stations_inside_a_queue_are_ranked_as_they_are_spelled():
    found = values("""
        kind: queue
        population: 1
        think_time: 1
        stations: {cpu: 0.1, disk₁: {service_time: 0.1, visits: 3}}
        find: {order: {rank: response_time}}
    """)
    assert found == {"order": ["disk₁", "cpu"]}
