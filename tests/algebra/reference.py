"""Hands formulas to sympy, which is the second method of these tests."""

import sympy

from depcalc.derivation.expr import Add, Call, Div, Mul, Num, Pow, Sym

X, Y = Sym("x"), Sym("y")
x, y, t = sympy.symbols("x y t", positive=True)
_CONSTANTS = {"pi": sympy.pi, "inf": sympy.oo}
_FUNCTIONS = {
    "ln": sympy.log,
    "log10": lambda a: sympy.log(a, 10),
    "abs": sympy.Abs,
    "ceil": sympy.ceiling,
    "min": sympy.Min,
    "max": sympy.Max,
}


def to_sympy(formula):
    parts = [to_sympy(part) for part in formula.operands()]
    match formula:
        case Num(value):
            return sympy.Rational(value.numerator, value.denominator)
        case Sym(name, None):
            return sympy.Symbol(name, positive=True)
        case Add():
            return sympy.Add(*parts)
        case Mul():
            return sympy.Mul(*parts)
        case Div():
            return parts[0] / parts[1]
        case Pow():
            return parts[0] ** parts[1]
        case Call(name, ()):
            return _CONSTANTS[name]
        case Call(name):
            return (_FUNCTIONS.get(name) or getattr(sympy, name))(*parts)
    return to_sympy(formula.meaning())


def agree(formula, expected, digits=20):
    """Whether a formula of ours has the value of one of sympy's, at two unremarkable points."""
    for numerators in ((37, 59, 83), (131, 17, 211)):
        point = {symbol: sympy.Rational(n, 101) for symbol, n in zip((x, y, t), numerators)}
        ours, theirs = (sympy.S(f).xreplace(point).evalf(40) for f in (to_sympy(formula), expected))
        if ours != theirs and not abs(ours / theirs - 1) < 10.0**-digits:
            return False
    return True


def random_rational(rng, depth):
    """A rational function of x and y that is never 0, since nothing in it is subtracted."""
    if depth == 0:
        return rng.choice([X, Y, X + rng.randint(1, 4), rng.randint(2, 5) * Y])
    a, b = random_rational(rng, depth - 1), random_rational(rng, depth - 1)
    return rng.choice([a + b, a * b, a / b, a**2, b**-1])
