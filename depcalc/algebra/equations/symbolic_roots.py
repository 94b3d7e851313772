"""The roots of a short equation in symbols, by SymPy."""

from collections.abc import Mapping
from fractions import Fraction

import sympy

from ...derivation.expr import Add, Call, Div, Expr, Mul, Num, Pow, Sym, add, call, lift, mul
from ...derivation.walk import nodes, surface, with_values
from ..rational import simplify
from ..to_sympy import to_sympy

_LONGEST = 70  # nodes
_LARGEST_NUMBER = 10**9
_HIGHEST_POWER = 4
_FUNCTIONS = ("exp", "ln", "sqrt")


class _Unsupported(Exception):
    pass


def symbolic_roots(difference: Expr, unknown: Sym) -> list[Expr]:
    """Candidates for the roots, with all symbols taken as positive.

    The method is `sympy.solve`, without the formulas for cubics and quartics. Its cost has no
    useful bound, so it gets only short equations with small numbers and low powers.
    """
    formula = with_values(difference)
    if formula.size > _LONGEST or not all(map(_is_easy, nodes(formula, surface))):
        return []
    symbols = {node.name: node for node in nodes(formula, surface) if isinstance(node, Sym)}
    try:
        roots = sympy.solve(
            _outward(formula), _outward(unknown), cubics=False, quartics=False, check=False
        )
    except NotImplementedError:
        return []
    found = []
    for root in roots:
        try:
            found.append(simplify(_inward(sympy.expand_log(root), symbols)))
        except _Unsupported:
            continue
    return found


def _outward(formula: Expr) -> sympy.Expr:
    return to_sympy(formula, positive=True, exact=True)


def _is_easy(node: Expr) -> bool:
    match node:
        case Num(value):
            return max(abs(value.numerator), value.denominator) <= _LARGEST_NUMBER
        case Pow(_, exponent):
            return bool(exponent.free or abs(_outward(exponent)) <= _HIGHEST_POWER)
        case Call(name):
            return name in _FUNCTIONS
    return isinstance(node, Sym | Add | Mul | Div)


def _inward(node: sympy.Expr, symbols: Mapping[str, Sym]) -> Expr:
    if node.is_Rational:
        return lift(Fraction(node.p, node.q))
    if node.is_Symbol and node.name in symbols:
        return symbols[node.name]
    parts = [_inward(arg, symbols) for arg in node.args]
    if node.is_Add:
        return add(parts)
    if node.is_Mul:
        return mul(parts)
    if node.is_Pow and node.exp.is_Rational and node.exp.q == 2:
        return call("sqrt", parts[0]) ** int(node.exp.p)
    if node.is_Pow:
        return parts[0] ** parts[1]
    if node.func in (sympy.exp, sympy.log):
        return call("exp" if node.func is sympy.exp else "ln", *parts)
    raise _Unsupported
