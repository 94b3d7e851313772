"""The roots of a short equation in symbols, by SymPy. Formulas are converted node by node, never as text."""

from fractions import Fraction
from typing import Any

import sympy

from ..derivation.expr import Add, Call, Div, Expr, Mul, Num, Pow, Sym, add, call, lift, mul
from ..derivation.walk import fold, surface, with_values
from .rational import simplify

_LONGEST = 70
_FUNCTIONS = {"exp": sympy.exp, "ln": sympy.log, "sqrt": sympy.sqrt}


class _Unsupported(Exception):
    pass


def symbolic_roots(difference: Expr, unknown: Sym) -> list[Expr]:
    """Candidates for the roots, with all symbols taken as positive."""
    formula, symbols = with_values(difference), dict[Any, Expr]()

    def outward(node: Expr, parts: list[Any]) -> Any:
        match node:
            case Num(value):
                if max(abs(value.numerator), value.denominator) > 10**9:
                    raise _Unsupported
                return sympy.Rational(value.numerator, value.denominator)
            case Sym(name):
                symbols[symbol := sympy.Symbol(name, positive=True)] = node
                return symbol
            case Add() | Mul():
                return (sympy.Add if isinstance(node, Add) else sympy.Mul)(*parts)
            case Div():
                return parts[0] / parts[1]
            case Pow(_, exponent) if exponent.free or abs(parts[1]) <= 4:
                return parts[0] ** parts[1]
            case Call(name) if name in _FUNCTIONS:
                return _FUNCTIONS[name](*parts)
        raise _Unsupported

    def inward(node: Any) -> Expr:
        if node.is_Rational:
            return lift(Fraction(node.p, node.q))
        if node in symbols:
            return symbols[node]
        parts = [inward(arg) for arg in node.args]
        if node.is_Add or node.is_Mul:
            return add(parts) if node.is_Add else mul(parts)
        if node.is_Pow and node.exp.is_Rational and node.exp.q == 2:
            return call("sqrt", parts[0]) ** int(node.exp.p)
        if node.is_Pow:
            return parts[0] ** parts[1]
        if node.func in (sympy.exp, sympy.log):
            return call("exp" if node.func is sympy.exp else "ln", *parts)
        raise _Unsupported

    try:
        if formula.size > _LONGEST:
            return []
        equation = fold(formula, outward, surface)
        roots = sympy.solve(
            equation, sympy.Symbol(unknown.name, positive=True), cubics=False, quartics=False, check=False
        )
    except (_Unsupported, NotImplementedError):
        return []
    found = []
    for root in roots:
        try:
            found.append(simplify(inward(sympy.expand_log(root))))
        except _Unsupported:
            continue
    return found
