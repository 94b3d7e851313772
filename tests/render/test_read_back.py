"""Formulas are read back from each format as printed, and evaluated at values found here.

A formula that cannot be read, or that has an unknown name, fails the test: none is skipped.
"""

import math
import re
import unicodedata
from dataclasses import dataclass, field

import numpy
import pytest

from tests.render.formats import KINDS, READERS, printed
from tests.render.readers.arithmetic import sides, value

HOUR = 3600


@dataclass
class Truth:
    """In seconds and bytes. `cells` gives the last cell of a table's row, by its first.

    `answers` are the last rows of a document, in order.
    """

    names: dict
    least_sides: int
    cells: dict
    answers: list
    matrices: list = field(default_factory=list)


def blocks():
    rate = 0.001 / HOUR

    def cpu(t):
        return math.exp(-rate * t)

    def bus(t):
        return math.exp(-rate / 2 * t)

    def cpus(t):
        return 1 - (1 - cpu(t)) ** 3 - 3 * cpu(t) * (1 - cpu(t)) ** 2

    def system(t):
        return cpus(t) * bus(t)

    mttf = (1 + 3 / 2.5) / (3.5 * rate)  # the stay with three processors, and perhaps with two
    names = {"λ": rate, "ν": rate / 2, "t": 700 * HOUR, "MTTF": mttf, "the time asked": 100 * HOUR}
    names |= {"R_cpu": cpu, "R_bus": bus, "R_cpus": cpus, "R_sys": system}
    answers = [system(100 * HOUR), mttf]
    return Truth(names, least_sides=39, cells={"cpu": rate, "bus": rate / 2}, answers=answers)


def calculation():
    answers = {"norm": 5 / 7, "read": 0.007, "squares": sum(k * k / (k + 3) for k in range(1, 7))}
    names = {"a": 3, "b": 4, "seek": 0.004, "block": 60e3, "speed": 20e6, "x": 2} | answers
    return Truth(names, least_sides=27, cells={}, answers=[*answers.values(), 2 / 5])


def fault_tree():
    top = 0.1 + 0.9 * 0.06
    names = {"q_power": 0.1, "q_a": 0.2, "q_b": 0.3, "Q_pumps": 0.06, "Q_top": top}
    cells = {"power": 0.1, "a": 0.2, "b": 0.3}
    return Truth(names, least_sides=10, cells=cells, answers=[top])


def laws():
    names = {"T": 60, "C": 120, "X": 2, "U_cpu": 0.3, "B_disk": 36, "X_max": 120 / 36}
    names |= {"D_cpu": 0.15, "D_disk": 0.3, "D": 0.45, "D_max": 0.3}
    cells = {
        "periodobserved": 60,
        "completions": 120,
        "utilizationatcpu": 0.3,
        "busytimeatdisk": 36,
    }
    answers = [2, 120 / 36]
    return Truth(names, least_sides=24, cells=cells, answers=answers)


def markov():
    generator = numpy.array([[-0.2, 0.2, 0], [2, -2.1, 0.1], [0.5, 0, -0.5]])
    two, one, failed = numpy.linalg.solve([*generator.T[:2], [1, 1, 1]], [0, 0, 1])
    names = {"λ": 0.1 / HOUR, "μ": 2 / HOUR, "Π_2": two, "Π_1": one, "Π_F": failed, "A": 1 - failed}
    return Truth(
        names,
        least_sides=30,
        cells={},
        answers=[1 - failed],
        matrices=[generator / HOUR],
    )


def network():
    """By the product form, not by mean value analysis."""

    def weights(n):
        states = [(i, j) for i in range(n + 1) for j in range(n + 1 - i)]
        return {(i, j): 0.2**i * 0.3**j / math.factorial(n - i - j) for i, j in states}

    def total(n):
        return sum(weights(round(n)).values())

    def throughput(n):
        return total(n - 1) / total(n)

    def jobs(station):
        return lambda n: sum(s[station] * w for s, w in weights(round(n)).items()) / total(n)

    def residence(station):
        return lambda n: jobs(station)(n) / throughput(n)

    names = {"Z": 1, "D_cpu": 0.2, "D_disk": 0.3, "X": throughput}
    names |= {"N_cpu": jobs(0), "N_disk": jobs(1), "R′_cpu": residence(0), "R′_disk": residence(1)}
    cells = {"cpu": 0.2, "disk": 0.3}
    return Truth(names, least_sides=38, cells=cells, answers=[throughput(2)])


def petri():
    names = {"λ": 0.1 / HOUR, "μ": 0.4 / HOUR, "Π_10": 0.8, "Π_01": 0.2, "A": 0.8}
    return Truth(names, least_sides=18, cells={}, answers=[0.8])


def queue():
    """By adding up the states of the chain, not by Erlang's formulas."""
    weights = [1.0]
    for k in range(1, 200):
        weights.append(weights[-1] * 8 / min(k, 12))
    p = numpy.array(weights) / sum(weights)
    waiting = sum(k * chance for k, chance in enumerate(p[12:]))
    names = {"λ": 8, "S": 1, "μ": 1, "a": 8, "ρ": 8 / 12, "X": 8, "P_0": p[0]}
    names |= {"P_wait": sum(p[12:]), "N_q": waiting, "W": waiting / 8}
    return Truth(names, least_sides=35, cells={}, answers=[waiting / 8])


def transfer():
    time = (10_000 + 7 * 58) * 8 / 1e7
    names = {"L": 10_000, "MTU": 1500, "MSS": 1460, "H_frame": 18, "H_IP": 20, "H_TCP": 20}
    names |= {"n_segments": 7, "n_packets": 7, "O_TCP": 140, "O_IP": 140, "O_frame": 126, "O": 406}
    names |= {"b": 1e7 / 8, "S": time}
    cells = {"message": 10_000, "frameoverhead": 18, "bandwidth": 1e7 / 8}
    return Truth(names, least_sides=33, cells=cells, answers=[time])


TRUTHS = [blocks, calculation, fault_tree, laws, markov, network, petri, queue, transfer]


def six_digits(expected):
    return pytest.approx(expected, rel=2e-5, abs=1e-300)


def label(cell):
    """The letters and digits of a cell, without the markup of any format."""
    text = re.sub(r"\\allowbreak|\([a-z]\) ", "", unicodedata.normalize("NFKC", cell))
    return re.sub(r"[\W_]", "", text)


@pytest.fixture(params=TRUTHS, ids=lambda truth: truth.__name__)
def solved(request, form):
    return READERS[form](printed(request.param.__name__, form)), request.param()


def test_every_problem_is_read_back():
    assert [truth.__name__ for truth in TRUTHS] == KINDS


@pytest.mark.parametrize("form", READERS)
def test_the_sides_of_each_equation_are_equal(solved):
    page, truth = solved
    checked = 0
    for equation in page.equations:
        first, *others = (value(side, truth.names) for side in sides(equation))
        assert others and others == six_digits([first] * len(others)), equation
        checked += 1 + len(others)
    assert checked >= truth.least_sides


@pytest.mark.parametrize("form", READERS)
def test_tables_and_matrices_hold_the_true_values(solved, form):
    page, truth = solved
    rows = [row for row in page.rows if label(row[0]) in truth.cells]
    assert [label(row[0]) for row in rows] == list(truth.cells)
    assert [value(row[-1], truth.names) for row in rows] == six_digits(list(truth.cells.values()))
    if form != "json":
        last = page.rows[-len(truth.answers) :]
        assert [value(row[-1], truth.names) for row in last] == six_digits(truth.answers)
    for matrix, true in zip(page.matrices, truth.matrices, strict=True):
        entries = [[value(entry, truth.names) for entry in row] for row in matrix]
        assert numpy.array(entries) == six_digits(true)
