"""The rules of style that ruff cannot check."""

import ast
from collections import Counter, defaultdict

from tests.support import ROOT

SOURCES = sorted((ROOT / "depcalc").rglob("*.py"))
TREES = {path.relative_to(ROOT): ast.parse(path.read_text(encoding="utf-8")) for path in SOURCES}
VARIADIC = {"say", "step", "extend", "explain", "lead", "call", "state", "equation"}


def places(is_faulty):
    return [
        f"{path}:{node.lineno}"
        for path, tree in TREES.items()
        for node in ast.walk(tree)
        if is_faulty(node)
    ]


def is_truth_value(node):
    if isinstance(node, ast.Call):
        return getattr(node.func, "id", "") in ("bool", "isinstance", "any", "all")
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not)
    return isinstance(node, ast.Compare)


def test_no_conditional_expression_is_inside_another():
    def is_nested(node):
        return isinstance(node, ast.IfExp) and any(
            isinstance(branch, ast.IfExp) for branch in (node.test, node.body, node.orelse)
        )

    assert places(is_nested) == []


def test_nothing_is_multiplied_by_a_truth_value():
    def is_product(node):
        is_times = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)
        return is_times and (is_truth_value(node.left) or is_truth_value(node.right))

    assert places(is_product) == []


def test_long_calls_name_their_arguments():
    def is_long(node):
        if not isinstance(node, ast.Call):
            return False
        name = getattr(node.func, "attr", getattr(node.func, "id", ""))
        return len(node.args) >= 6 and name not in VARIADIC

    assert places(is_long) == []


def type_names(tree):
    for node in tree.body:
        if isinstance(node, ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign) and not isinstance(node.value, ast.Call):
            name = getattr(node.targets[0], "id", "")
            if name[:1].isupper() and not name.isupper():
                yield name


def test_a_type_name_has_one_meaning():
    homes = defaultdict(list)
    for path, tree in TREES.items():
        for name in type_names(tree):
            homes[name].append(str(path))
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_no_folder_is_a_heap():
    counts = Counter(str(path.parent) for path in TREES if path.name != "__init__.py")
    assert {folder: count for folder, count in counts.items() if count > 12} == {}
