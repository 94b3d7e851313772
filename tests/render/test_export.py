"""Whole solutions, exported in every format."""

import csv
import io
import math
import re
from html.parser import HTMLParser
from unittest.mock import patch
from xml.etree import ElementTree

import pygraphviz
import pytest

import depcalc
from depcalc.render.export import export
from tests.support import PROBLEMS, ROOT, TEMPLATES, close, ids, run

MARKUP = r"[bold]x[/] <script>alert(1)</script> \input{a} $y$ #panic() 50% *b* a_b & `c` \"q"
HOSTILE = f"""
title: '{MARKUP}'
statement: '{MARKUP}'
kind: markov
transitions:
  'a<b>"#$ -> c\\d&%': 1
down: ['c\\d&%']
find:
  '{MARKUP}': mttf
"""
# Plotting is slow. These problems have every sort of plot between them, told by the two axes.
PLOTTED = {
    "exam": {("λt", "R(t)"), ("population", "X in 1/s"), ("population", "R in s")},
    "capacity-planning-2015-06": {("t in years", "S(t)"), ("arrival rate in 1/s", "R in s")},
    "hard-chains": {("t in years", "R(t)"), ("t in hours", "A(t)")},
    "inverse-questions": {("n", "reliability(80 d)"), ("lambda in 1/d", "unavailability")},
    "networks": {("load, as a multiple of the one given", "X in 1/s")},
}


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.open, self.seen, self.text, self.links = [], set(), "", []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.seen.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]
        if tag not in ("meta", "br", "wbr"):
            self.open.append(tag)

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        self.text += data


def exported(source, path, *options):
    result = run("solve", source, "-o", path, *options)
    assert result.exit_code == 0, result.stderr
    return path.read_bytes() if path.suffix == ".pdf" else path.read_text(encoding="utf-8")


@pytest.mark.parametrize("path", PROBLEMS, ids=ids(PROBLEMS))
def test_every_problem_exports(path, tmp_path):
    """The command solves it and makes the PDF; the other formats print that same solution."""
    flags = ["--plot"] if path.stem in PLOTTED else []
    with patch("depcalc.render.export.export", wraps=export) as spy:
        assert exported(path, tmp_path / "a.pdf", *flags).startswith(b"%PDF")
    sheets, _, options = spy.call_args.args
    axes = {(plot.x_label, plot.y_label) for sheet in sheets for plot in sheet.plots}
    assert axes >= PLOTTED.get(path.stem, set())
    html, latex, markdown = (
        export(sheets, form, options)[0].decode() for form in ("html", "tex", "md")
    )

    page = Tags(html)
    assert page.open == [] and "math" in page.seen
    assert all(f'id="{link[1:]}"' in html for link in page.links)
    bare = re.sub(r"\\[\\{}]", "", latex)
    assert latex.isascii() and bare.count("{") == bare.count("}")
    assert sorted(re.findall(r"\\begin{(.*?)}", latex)) == sorted(
        re.findall(r"\\end{(.*?)}", latex)
    )
    assert "```math" in markdown and markdown.count("```") % 2 == 0


def test_the_plotted_problems_exist():
    assert set(PLOTTED) <= {path.stem for path in PROBLEMS}


def test_a_curve_found_in_numbers_is_plotted(tmp_path):
    """The chain has 268 states, too many for a closed form."""
    source = ROOT / "problems" / "ultrasan-database.yaml"
    page = Tags(exported(source, tmp_path / "a.html", "--plot", "--problem", "without_repair"))
    assert "Reliability over time" in page.text and "R(t)" in page.text


def test_user_text_stays_text(tmp_path):
    source = tmp_path / "markup.yaml"
    source.write_text(HOSTILE, encoding="utf-8")
    assert "[bold]x[/] <script>" in run("solve", source).stdout
    page = Tags(exported(source, tmp_path / "a.html"))
    assert MARKUP in page.text and not page.seen & {"script", "b"}
    assert r"\input{" not in exported(source, tmp_path / "a.tex")
    assert not re.search(r"(?<!\\)<script>|(?<!\\)\*b\*", exported(source, tmp_path / "a.md"))
    assert exported(source, tmp_path / "a.pdf").startswith(b"%PDF")  # #panic() would stop Typst
    run("draw", source, "-o", tmp_path / "a.dot")
    assert len(pygraphviz.AGraph(str(tmp_path / "a.dot")).edges()) >= 1
    run("draw", source, "-o", tmp_path / "a.svg")
    assert 'a<b>"#$' in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())


def test_plot_points():
    text = b"kind: blocks\ncomponents: {a: {mttf: 2 h}}\nsystem: a\nfind: [reliability(t)]"
    rows = list(
        csv.DictReader(io.StringIO(run("solve", "-", "--format", "csv", stdin=text).stdout))
    )
    assert [float(row["y"]) for row in rows] == close(
        [math.exp(-float(row["x"]) / 2) for row in rows], 1e-5
    )
    assert float(rows[0]["y"]) == 1 and float(rows[-1]["y"]) < 0.1


def test_the_input_is_never_overwritten(tmp_path):
    source = tmp_path / "a.md"
    source.write_bytes(TEMPLATES[0].read_bytes())
    assert run("solve", source, "-o", tmp_path / "." / "a.md").exit_code == 2
    assert source.read_bytes() == TEMPLATES[0].read_bytes()


def test_a_notebook_gets_typeset_output():
    assert "math" in Tags(depcalc.solve(TEMPLATES[0])._repr_html_()).seen
