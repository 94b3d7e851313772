"""Writes FLINT's polynomials as formulas: factored where that is shorter, with the terms in a natural order."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ..derivation.expr import ONE, ZERO, Add, Div, Expr, Named, Num, Style, Sym, T, mul, power

_FACTOR_TERMS = 120  # larger polynomials are only freed of their common monomial


def variable_order(variable: Expr) -> tuple[int, str]:
    """s first, then λ, μ and the other letters, then functions, and t last."""
    if variable is T:
        return 5, ""
    if isinstance(variable, Sym):
        name = variable.name
    elif isinstance(variable, Named):
        name = {"λ": "lambda", "μ": "mu"}.get(variable.base, variable.base) + "_" + variable.sub
    else:
        return 6, ""
    stem = name.partition("_")[0].rstrip("0123456789")
    return {"s": 0, "z": 0, "lambda": 1, "mu": 2}.get(stem, 3 if len(stem) > 1 else 4), name


def _fraction(value: Any) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _number(value: Fraction, style: Style) -> Num:
    return Num(value, "fraction" if value.denominator == 1 and style == "decimal" else style)


def _sum(polynomial: Any, variables: Sequence[Expr], style: Style) -> Expr:
    """Descending powers of s, then of μ in a long sum, as in μ² + 2λμ + 2λ²; a positive term leads."""
    terms = [([int(p) for p in powers], _fraction(coefficient)) for powers, coefficient in polynomial.terms()]
    ranks = [variable_order(variable)[0] for variable in variables]
    if polynomial.total_degree() > 1:
        terms.sort(key=lambda term: [-sum(p for p, r in zip(term[0], ranks) if r == rank) for rank in (0, 2)])
    if not any(terms[-1][0]) and terms[-1][1] > 0 and not any(p and r == 0 for p, r in zip(terms[0][0], ranks)):
        terms.reverse()  # 1 + c + c², as a series is written
    elif all(isinstance(v, Named) and v.role != "given" for v in variables):
        terms.sort(key=lambda term: sum(term[0]))
    if terms[0][1] < 0 and (first := next((i for i, term in enumerate(terms) if term[1] > 0), 0)):
        terms.insert(0, terms.pop(first))
    parts = [
        mul([_number(coefficient, style), *(power(v, p) for v, p in zip(variables, powers) if p)])
        for powers, coefficient in terms
    ]
    return parts[0] if len(parts) == 1 else Add(tuple(parts))


def _normalised(polynomial: Any, variables: Sequence[Expr], style: Style) -> tuple[Fraction, Any]:
    """A constant times a polynomial with coprime whole coefficients, or with decimals and leading coefficient 1."""
    coefficients = [_fraction(c) for c in polynomial.coeffs()]
    scale = Fraction(math.gcd(*(c.numerator for c in coefficients)), math.lcm(*(c.denominator for c in coefficients)))
    has_s = bool(variables) and variable_order(variables[0])[0] == 0 and polynomial.degrees()[0] > 0
    if style != "fraction" and (has_s or max(map(abs, coefficients)) / scale > 50):
        scale = abs(coefficients[0])
    lowest = min(zip(polynomial.monoms(), coefficients), key=lambda term: sum(term[0]))[1]
    if (coefficients[0] if has_s else lowest) < 0:
        scale = -scale
    return scale, polynomial * scale.denominator / scale.numerator


def _product(polynomial: Any, variables: Sequence[Expr], style: Style, factored: bool) -> tuple[Fraction, list[Expr]]:
    if polynomial.is_constant():
        return _fraction(polynomial.leading_coefficient()), []
    monomial = polynomial.term_content()
    rest = polynomial / monomial
    letters = [power(v, int(p)) for v, p in zip(variables, monomial.degrees()) if p]
    if rest.is_constant():
        return _fraction(rest.leading_coefficient()), letters
    scale, pieces = Fraction(1), [(rest, 1)]
    if factored and len(rest) <= _FACTOR_TERMS and rest.total_degree() <= 40:
        content, factors = rest.factor()
        if sum(len(factor) for factor, _ in factors) <= len(rest) + 2:
            scale, pieces = _fraction(content), factors
    sums = []
    for factor, count in pieces:
        content, primitive = _normalised(factor, variables, style)
        scale *= content ** int(count)
        sums.append(((len(primitive), sum(map(abs, primitive.coeffs()))), primitive, int(count)))
    sums.sort(key=lambda entry: entry[0])
    if scale < 0:  # −(2 − 3c) reads better as 3c − 2
        for i, (key, primitive, count) in enumerate(sums):
            if count % 2 and any(c < 0 for c in primitive.coeffs()):
                scale, sums[i] = -scale, (key, -primitive, count)
                break
    return scale, letters + [power(_sum(primitive, variables, style), count) for _, primitive, count in sums]


def quotient_expr(top: Any, bottom: Any, variables: Sequence[Expr], style: Style, factored: bool) -> Expr:
    if top.is_zero():
        return ZERO
    if not factored and bottom.is_constant():
        return _sum(top / bottom, variables, style)
    above, upper = _product(top, variables, style, factored)
    below, lower = _product(bottom, variables, style, factored)
    scale = above / below
    if style == "fraction" and scale.denominator > 10**6:
        style = "decimal"
    if style != "fraction" and not lower and len(upper) == 1 and isinstance(upper[0], Add):
        return _sum(top / bottom, variables, style)
    if style != "fraction" or not upper and not lower:
        numerator, denominator = mul([_number(abs(scale), style), *upper]), mul(lower)
    else:
        numerator, denominator = mul([abs(scale.numerator), *upper]), mul([scale.denominator, *lower])
    result = numerator if denominator is ONE else Div(numerator, denominator)
    return -result if scale < 0 else result
