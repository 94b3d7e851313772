"""Reads the MathML of an HTML document."""

from xml.etree import ElementTree

from tests.render.readers.arithmetic import Page, quotient, word

SCRIPTS = {"msub": "_", "msup": "^", "msubsup": "_^", "munderover": "_^"}


def formula(element):
    parts = [formula(child) for child in element]
    match element.tag:
        case "mi" | "mn" | "mo":
            return element.text.replace("∑", "Σ")
        case "mtext":
            return word(element.text.replace("\u00a0", " "))
        case "mpadded" | "mphantom":
            return ""
        case "mfrac":
            return quotient(*parts)
        case "msqrt":
            return "√{" + "".join(parts) + "}"
        case "math" | "mrow" | "mtable" | "mtr" | "mtd" | "wbr":
            return "".join(parts)
    scripts = zip(SCRIPTS[element.tag], parts[1:], strict=True)
    return parts[0] + "".join(sign + "{" + script + "}" for sign, script in scripts)


def _cell(cell):
    """The formula with which a cell starts, or else its text."""
    if cell.text:
        return "".join(cell.itertext())
    text = ""
    for child in cell:
        text += formula(child)
        if child.tail:
            break
    return text


def read(document):
    body = document[document.index("<body") : document.index("</html>")]
    page, root = Page(), ElementTree.fromstring(body.replace("<wbr>", "<wbr/>"))
    for math in root.findall(".//div[@class='equation']/div[1]/math"):
        matrix = math.find("mtable[@class='matrix']")
        if matrix is None:
            page.equations.append(formula(math))
        else:
            page.matrices.append([[formula(entry) for entry in row] for row in matrix])
    page.rows = [[_cell(cell) for cell in row] for row in root.findall(".//tbody/tr")]
    return page
