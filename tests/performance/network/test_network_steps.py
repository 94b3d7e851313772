"""The intermediate lines of a network's solution, against values worked here."""

import math
from itertools import product

import pytest

from depcalc.derivation.steps import Figure
from depcalc.derivation.text import plain_text
from depcalc.reader.document import read_document
from depcalc.solver.run import solve_document
from tests.support import printed

CLOSED = "kind: network\npopulation: {}\nstations: {}\nfind: [{}]\n"
SERVERS = "{cpu: {demand: 0.5, servers: 2}, disk: 0.3}"


def weight(cpu, disk):
    """Of a state of SERVERS, by the product form."""
    return 0.5**cpu / 2 ** max(0, cpu - 1) * 0.3**disk


def constant(jobs):
    return sum(weight(cpu, jobs - cpu) for cpu in range(jobs + 1))


def test_mva_writes_two_populations_and_the_rest_on_request():
    problem = CLOSED.format(5, "{cpu: 1, disk: 2}", "cpu.in_system")
    text = printed(problem)
    assert "n = 2:" in text and "n = 3:" not in text
    assert "n = 4:" in printed(problem, "--steps", "full")
    assert "N_cpu(5) = X(5)·R′_cpu(5)" in text
    assert "Z" not in text and "delay" not in text


def test_several_servers_tabulate_their_probabilities():
    text = printed(CLOSED.format(4, SERVERS, "throughput"))
    for n in (2, 3):
        assert (
            f" {n} {weight(0, n) / constant(n):.6g} {weight(1, n - 1) / constant(n):.6g} " in text
        )


def test_convolution_shows_factors_an_entry_and_the_constants():
    text = printed(CLOSED.format(3, SERVERS, "cpu.in_system") + "method: convolution")
    assert " 3 0.03125 0.027 " in text
    assert f"g(3, 2) = 1·0.03125 + 0.3·0.125 + 0.09·0.5 + 0.027·1 = {constant(3):.6g}" in text
    assert f" 2 0.125 0.3 {weight(2, 1) / constant(3):.6g} " in text


def test_convolution_of_two_classes_shows_its_constants():
    demands = {"A": (1, 3), "B": (2, 4)}
    together = sum(
        demands["A"][a] * demands["B"][b] * (2 if a == b else 1)
        for a, b in product(range(2), repeat=2)
    )
    text = printed("""
        kind: network
        method: convolution
        classes: {A: {population: 1}, B: {population: 1}}
        stations: {cpu: {demand: {A: 1, B: 2}}, disk: {demand: {A: 3, B: 4}}}
        find: [A.throughput]
    """)
    assert f"(1, 1) 4 {together} " in text


def test_a_routing_is_drawn_with_its_source_sink_and_probabilities():
    problem = """
        kind: network
        arrival_rate: 1
        stations: {cpu: {service_time: 0.1}, disk: {service_time: 0.1}}
        routing: {in: cpu, cpu: {disk: 0.75}, disk: cpu}
        find: [response_time]
    """
    (worked,) = solve_document(read_document(problem, "test.yaml")).sheet.problems
    blocks = [block for step in worked.steps for block in step.blocks]
    (graph,) = [block.diagram for block in blocks if isinstance(block, Figure)]
    names = [vertex.label for vertex in graph.vertices]
    arcs = {(names[a.source], names[a.target]): a.label and plain_text(a.label) for a in graph.arcs}
    branches = {("cpu", "disk"): "0.75", ("cpu", "out"): "0.25"}
    assert arcs == {("in", "cpu"): "", ("disk", "cpu"): "", **branches}
    assert "V_cpu = 1 + V_disk" in printed(problem)


TWO_CLASSES = """
    kind: network
    classes: {A: {population: 2}, B: {population: 1}}
    stations: {cpu: {demand: {A: 0.1, B: 0.3}}, disk: {demand: {A: 0.2, B: 0.15}}}
    find: [%s]
"""
OPEN = "kind: network\narrival_rate: {}\nstations: {}\nfind: [{}]\n"


def test_the_rule_for_classes_counts_the_jobs_of_all():
    text = printed(TWO_CLASSES % "B.response_time")
    assert "R′_i,r(n) = D_i,r·(1 + Σ[k=1…2] N_i,k(n − e_r))" in text
    assert "X_r(n) = n_r/" in text
    # With one job of each class, A meets B alone, which spends 0.3 of 0.45 s at cpu.
    assert f"(1, 1) A {0.1 * (1 + 0.3 / 0.45):.6g} s" in text
    assert text.count("class r R′_cpu,r R′_disk,r X_r N_cpu,r N_disk,r") == 1


def test_one_job_is_worked_in_demands():
    text = printed(CLOSED.format(3, "{cpu: 1, disk: 2}", "throughput"))
    assert "X(1) = 1/(D_cpu + D_disk)" in text and "R′_cpu(1)" not in text


def test_the_empty_station_follows_its_rule_from_the_first_job():
    text = printed(CLOSED.format(4, SERVERS, "throughput"))
    assert "p_i,0(0) = 1" in text and "X(1)·D_cpu + p_cpu,1(1)" in text


@pytest.mark.parametrize("servers", [2, 3])
def test_the_first_wait_at_several_servers_comes_before_its_row(servers):
    stations = f"{{cpu: {{demand: 0.5, servers: {servers}}}, disk: 0.3}}"
    text, n = printed(CLOSED.format(6, stations, "throughput")), servers + 1

    def weights(jobs):
        busy = [math.prod(0.5 / min(j, servers) for j in range(1, k + 1)) for k in range(jobs + 1)]
        return [w * 0.3 ** (jobs - k) for k, w in enumerate(busy)]

    time = sum(k * w for k, w in enumerate(weights(n))) / sum(weights(n - 1))
    assert text.index(f"= {time:.6g} s") + 2 == text.index(f"{time:.6g} s")
    assert text.count(f"{time:.6g} s") == 2


def test_a_wide_table_is_turned_and_has_the_response_time():
    text = printed(CLOSED.format(4, "{first: 0.07, second: 0.07, third: 0.07}", "throughput"))
    assert " R " + " ".join(f"{0.07 * (n + 2):.6g} s" for n in range(1, 5)) + " X " in text


def test_a_route_back_to_the_same_station_stands_in_its_equation():
    problem = OPEN.format(1, "{cpu: {service_time: 0.1}}", "response_time")
    text = printed(problem + "routing: {in: cpu, cpu: {cpu: 0.2}}")
    assert text.index("V_cpu = 1 + 0.2·V_cpu") < text.index("(1 − 0.2)·V_cpu = 1")
    assert "Jackson's theorem" in text and "M/M/1" in text


def test_bounds_have_their_general_form_and_name_the_bottleneck():
    find = "saturation_population, response_time_lower_bound(20)"
    text = printed(CLOSED.format(4, "{cpu: 1, disk: 2}", find) + "think_time: 5")
    for line in ("X ≤ n/(D + Z)", "N*/(D + Z) = 1/D_max", "R = n/X − Z", "R ≥ n·D_max − Z"):
        assert line in text
    assert "So disk is the bottleneck." in text and "response time with 20 jobs" in text


def test_an_unstable_network_names_the_stations_that_fail():
    text = printed(OPEN.format(3, "{cpu: {demand: 0.5, servers: 2}, disk: 0.4}", "stable"))
    assert "But U_disk = 1.2, so the network is not stable." in text
    assert "λ(" not in text


def test_headings_tell_a_station_from_a_class():
    text = printed(TWO_CLASSES % "disk.B.in_system, A.throughput")
    assert "Mean number of jobs at disk for class B" in text and "Throughput of class A" in text
