"""The intermediate lines of a network's solution, against values worked here."""

from itertools import product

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
