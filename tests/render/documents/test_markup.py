"""Each format's markup for each kind of box."""

from depcalc.render.documents.html import mathml
from depcalc.render.documents.latex_math import latex_math, latex_text
from depcalc.render.documents.pdf import Typst
from depcalc.render.formulas.boxes import (
    Atom,
    Fence,
    Frac,
    Scripted,
)
from depcalc.render.options import Options

A, B, TWO = Atom("a", "letter"), Atom("b", "letter"), Atom("2", "number")
BOXES = {
    "fraction": Frac(A, B),
    "scripts": Scripted(A, sub=B, sup=TWO),
    "root": Fence(A, "√"),
    "ceiling": Fence(A, "⌈"),
    "sum": Scripted(Atom("Σ", "sign"), sub=A, sup=B),
    "word": Atom("up", "word"),
}


def test_latex():
    assert {name: latex_math(box) for name, box in BOXES.items()} == {
        "fraction": r"\frac{a}{b}",
        "scripts": "a_{b}^{2}",
        "root": r"\sqrt{a}",
        "ceiling": r"\lceil a\rceil ",
        "sum": r"\sum_{a}^{b}",
        "word": r"\mathrm{up}",
    }
    assert latex_math(Fence(Frac(A, B))) == r"\left(\frac{a}{b}\right)"


def test_latex_escapes_text():
    assert latex_text("5% & é_1") == r"5\% \& \'{e}\_1"
    assert latex_math(Atom("a#$", "word")) == r"\mathrm{a\#\$}"


def test_mathml():
    plain = 'lspace="0" rspace="0" stretchy="false"'
    found = {name: mathml(box).replace("0.0em", "0") for name, box in BOXES.items()}
    assert found == {
        "fraction": "<mfrac><mi>a</mi><mi>b</mi></mfrac>",
        "scripts": "<msubsup><mi>a</mi><mi>b</mi><mn>2</mn></msubsup>",
        "root": "<msqrt><mi>a</mi></msqrt>",
        "ceiling": f"<mrow><mo {plain}>⌈</mo><mi>a</mi><mo {plain}>⌉</mo></mrow>",
        "sum": f"<munderover><mo {plain}>∑</mo><mi>a</mi><mi>b</mi></munderover>",
        "word": "<mtext>up</mtext>",
    }
    assert mathml(Atom("<b>", "word")) == "<mtext>&lt;b&gt;</mtext>"


def test_typst():
    writer = Typst(Options())
    assert {name: writer.math(box) for name, box in BOXES.items()} == {
        "fraction": "$frac(a, b)$",
        "scripts": "$attach(a, b: b, t: 2)$",
        "root": "$sqrt(a)$",
        "ceiling": "$ceil(a)$",
        "sum": "$attach(sum, b: a, t: b)$",
        "word": '$class("normal", upright(#"up"))$',
    }
    assert writer.math(Atom('"#', "word")) == r'$class("normal", upright(#"\"#"))$'
