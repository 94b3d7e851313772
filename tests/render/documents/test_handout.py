"""Documents as a teacher hands them out."""

import re
import zlib
from dataclasses import replace
from unittest.mock import patch

import pytest
import typst

from depcalc.derivation.diagrams import Arc, Graph, Vertex
from depcalc.derivation.expr import Add, Sym, lift
from depcalc.derivation.results import Sheet, Worked
from depcalc.derivation.steps import Equation, Figure, Paragraph, Section, Step, Table
from depcalc.render.export import export
from depcalc.render.options import Options
from tests.render.formats import source_for_pdf
from tests.support import ROOT, run, solve_text

ENDINGS = ("pdf", "tex", "html", "md", "txt")
CHAIN = Graph("chain", (Vertex("up"), Vertex("down")), (Arc(0, 1, Sym("lambda")),))
STATES = Table(("state", "meaning"), (("up", "it works"), ("down", "it has failed")))
SHORT = Equation((Sym("x"), lift(7)))
LONG = Equation((Sym("y"), Add(tuple(Sym(f"x_{i}") for i in range(12)))))
UNUSED = "kind: calculation\nparameters: {a: 1, spare: 2}\nfind: {twice: 2 * a}"
THREE = """
problems:
  - {id: first, kind: blocks, components: {a: {mttf: 2 h}}, system: a, find: [reliability(t)]}
  - {id: second, kind: blocks, components: {a: {mttf: 3 h}}, system: a, find: [reliability(t)]}
  - {id: third, kind: calculation, find: {sum: 1 + 1}}
"""


def document(form, *steps, problems=1):
    worked = tuple(Worked(f"p{i}", "calculation", steps=steps) for i in range(problems))
    with source_for_pdf():
        return export([Sheet("-", "An exam", worked)], form, Options())[0].decode()


def written(text, path, *options):
    with source_for_pdf():
        result = solve_text(text, "-o", path, *options)
    assert result.exit_code == 0, result.stderr
    return path.read_text(encoding="utf-8"), result.stderr


@pytest.fixture(scope="module")
def march_exam(tmp_path_factory):
    """Its Typst source, and the PDF."""
    path = tmp_path_factory.mktemp("exam") / "exam.pdf"
    with patch("typst.compile", wraps=typst.compile) as spy:
        run("solve", ROOT / "problems" / "capacity-planning-2016-03.yaml", "-o", path)
    return spy.call_args.args[0].decode(), path.read_bytes()


def test_the_march_exam_fits_twenty_pages(march_exam):
    assert 5 < len(re.findall(rb"/Type ?/Page\b", march_exam[1])) <= 20


def test_the_march_exam_has_no_type_below_ten_points_but_in_scripts(march_exam):
    source, pdf = march_exam
    streams = re.findall(rb"stream\n(x.*?)\nendstream", pdf, re.S)
    content = b"".join(map(zlib.decompress, streams))
    sizes = {round(float(size), 1) for size in re.findall(rb"/[fF]\d+ ([\d.]+) Tf", content)}
    scripts = {5.0, 7.0, 7.2, 7.5, 8.1, 8.3}  # of 10 pt, and of a heading's 11.5 pt
    assert min(sizes - scripts) == 10
    drawings = re.findall(r'<svg [^>]*?viewBox=\\"0 0 ([\d.]+) .*?width: ([\d.]+)pt', source)
    assert drawings and all(natural == shown for natural, shown in drawings)
    assert source.count("{ scale(") == 1
    assert typst.compile(
        source.replace("{ scale(", "{ panic(); scale(").encode()
    )  # no formula shrinks


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_warning_goes_to_the_terminal_and_not_into_the_document(ending, tmp_path):
    text, errors = written(UNUSED, tmp_path / f"a.{ending}")
    assert "Warning" in errors and "spare" in errors
    assert "Warning" not in text and "twice" in text
    assert "Warning" in solve_text(UNUSED).stdout


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_shared_plot_follows_the_last_of_its_problems(ending, tmp_path):
    text, _ = written(THREE, tmp_path / f"a.{ending}", "--plot")
    assert text.count("Reliability over time") == 1
    assert text.index("second") < text.index("Reliability over time") < text.index("third")


@pytest.mark.parametrize("form", ["pdf", "tex", "html", "md"])
def test_only_a_long_document_has_contents(form):
    steps = [Step("s", "Work", (Paragraph(("Words.",)), LONG))] * 20
    contents = re.compile(r"Contents[^}]|^\\contents$", re.M)
    assert not contents.search(document(form, *steps, problems=2))
    assert contents.search(document(form, *steps, problems=10))


@pytest.mark.parametrize(
    ("form", "beside"), [("pdf", "\n#beside("), ("tex", "\n\\beside{"), ("html", '"beside"')]
)
def test_a_table_stands_beside_its_diagram_if_both_fit(form, beside):
    wide = Table(STATES.header, (("up", "it works " * 20),))
    assert beside in document(form, Step("s", "Model", (STATES, Figure(CHAIN))))
    assert beside not in document(form, Step("s", "Model", (wide, Figure(CHAIN))))


def test_short_equations_share_a_line_and_long_ones_do_not():
    def columns(*equations):
        lines = re.findall(r"#several\(\((.*?)\)\)", document("pdf", Step("s", "Work", equations)))
        return [line.count("em") for line in lines]

    assert columns(*[SHORT] * 6) == [3, 3]
    assert columns(LONG, SHORT, LONG) == []
    assert columns(LONG, LONG, replace(SHORT, boxed=True)) == [2]


def pages(filler, block):
    """Those of the heading, the title and the block, after so many points of other matter."""
    section = Section("a", "q", ("Heading",))
    source = document("pdf", Step("s", "Title", (Paragraph(("Words.",)), block), section=section))
    source = source.replace("#heading(level: 3", f"#rect(height: {filler}pt)\n#heading(level: 3")
    source = re.sub(r'#"(Heading|Words.)";', r"\1#metadata(0)<at>", source)
    source = source.replace("not whole, body)", "not whole, [#metadata(0)<at>#body])")
    source += "#context panic(query(<at>).map(it => str(it.location().page())).join())"
    with pytest.raises(RuntimeError) as error:
        typst.compile(source.encode())
    return re.search(r"\d{3}", str(error.value))[0]


@pytest.mark.parametrize("block", [LONG, STATES, Figure(CHAIN)], ids=lambda b: type(b).__name__)
def test_no_heading_or_title_is_stranded_at_the_foot_of_a_page(block):
    assert {pages(filler, block) for filler in range(570, 690, 8)} == {"111", "222"}


def test_a_chain_whose_rates_would_be_too_small_is_listed():
    arcs = tuple(Arc(a, b, LONG.sides[1]) for a in range(5) for b in range(5) if a != b)
    chain = Graph("chain", tuple(Vertex(f"s{i}") for i in range(5)), arcs)
    html = document("html", Step("s", "Model", (Figure(chain),)))
    assert "<svg" not in html and "to: rate" in html and html.count("<mn>11</mn>") == 20
