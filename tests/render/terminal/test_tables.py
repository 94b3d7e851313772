"""Tables that fit the terminal, and tables that do not."""

from depcalc.derivation.steps import Table
from depcalc.render.formulas.text_math import TextMath
from depcalc.render.terminal.tables import table_lines

ASCII = TextMath(6, ascii=True)


def test_the_widest_column_is_wrapped():
    table = Table(("unit", "role"), (("cpu", "runs every job"),))
    assert table_lines(table, ASCII, room=16) == [
        "unit  role",
        "----------------",
        "cpu   runs every",
        "      job",
    ]


def test_too_many_columns_make_tables_that_repeat_the_first():
    table = Table(("n", "aaa", "bbb", "ccc"), (("1", "2", "3", "4"),))
    first = ["n  aaa  bbb", "-----------", "1  2    3"]
    second = ["n  ccc", "------", "1  4"]
    assert table_lines(table, ASCII, room=12) == [*first, "", *second]
