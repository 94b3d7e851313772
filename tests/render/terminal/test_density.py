"""The terminal saves lines where that costs no clarity."""

from fractions import Fraction

import pytest

from depcalc.derivation.diagrams import Arc, Graph, Vertex
from depcalc.derivation.expr import TIME, Add, Div, Mul, Num, Sym, Unit, lift
from depcalc.derivation.steps import Equation, Figure, Paragraph, Step, Table
from depcalc.render.options import Options
from depcalc.render.terminal.layout import Terminal

A, B, C = Sym("a"), Sym("b"), Sym("c")


def lines(*blocks, width=80):
    steps = Terminal(Options(width=width)).steps([Step("s", "Work", blocks)])
    return [line.text.strip() for line in steps][:-1]


def test_a_short_fraction_is_flat_unless_brackets_would_nest():
    assert lines(Equation((C, Div(A, Add((A, B)))))) == ["Work", "c = a/(a + b)"]
    nested = Div(lift(1), Mul((A, Add((A, B)))))
    assert lines(Equation((C, nested))) == ["Work", "1", "c = ────────", "a(a + b)"]


def test_a_slash_never_follows_a_unit():
    seconds = Num(Fraction(36), unit=Unit("s", Fraction(1), TIME))
    assert lines(Equation((C, Div(seconds, A)))) == ["Work", "36 s", "c = ────", "a"]


@pytest.mark.parametrize("filler", range(20, 36))
@pytest.mark.parametrize("phrase", ["P₀ = 0.25", "1.5 ms", "2×10⁻⁵ /h", "(s + a)"])
def test_no_line_breaks_within(phrase, filler):
    text = lines(Paragraph(("x" * filler, f" {phrase} follows")), width=44)
    assert any(phrase in line for line in text)


def test_a_table_stands_beside_its_diagram():
    chain = Graph("chain", (Vertex("1"), Vertex("0", "down")), (Arc(0, 1, A),))
    table = Table(("state", "meaning"), (("1", "up"), ("0", "down")))
    assert lines(table, Figure(chain))[3] == "1      up         (1) ──a──▶ [0]"


def test_a_long_birth_death_chain_has_its_rates_above_and_below():
    names = ["0", "1", "2", "…", "k − 1", "k", "…", "32"]
    arcs = [Arc(i, i + 1, "λ") for i in range(7)] + [Arc(i + 1, i, "2μ") for i in range(7)]
    above, states, returns, below = Terminal(Options()).diagram(
        Graph("chain", tuple(map(Vertex, names)), tuple(arcs))
    )
    assert states == "(0) ─▶ (1) ─▶ (2) ─▶ … ─▶ (k − 1) ─▶ (k) ─▶ … ─▶ (32)"
    assert (above.split(), returns.split(), below.split()) == (["λ"] * 7, ["◀─"] * 7, ["2μ"] * 7)
