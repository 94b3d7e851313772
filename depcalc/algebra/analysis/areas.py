"""Areas under sums of terms c·tᵏ·e^(−at)."""

import math

from ...derivation.expr import INF, ONE, ZERO, Expr, T, add, call, exp
from ...derivation.walk import substitute, unfold
from ..numbers import constant
from ..rational import shortest
from ..shaping import vanishes
from .exponentials import Term, expand
from .pieces import Stretch


def total_area(terms: list[Term]) -> Expr:
    """∫₀^∞ of a sum of terms; infinite if those that never decay do not cancel."""
    terms = [term for term in terms if not vanishes(term.coefficient)]
    lasting = [term for term in terms if vanishes(term.rate)]
    if lasting and not vanishes(add(term.coefficient for term in lasting)):
        return INF
    return add(term.integral() for term in terms if term not in lasting)


def area_under(piece: Stretch) -> Expr | None:
    """The integral over one stretch: exact for a sum of terms c·tᵏ·e^(−at), else numerical.

    None if it is of another form and has symbols.
    """
    terms = expand(piece.formula)
    if terms is not None and all(term.shape is ONE for term in terms):
        terms = [term for term in terms if not vanishes(term.coefficient)]
        if piece.high is INF and any(vanishes(term.rate) for term in terms):
            return INF
        primitive = add(map(_primitive, terms))
        upper = ZERO if piece.high is INF else substitute(primitive, {T: piece.high})
        return shortest(unfold(upper - substitute(primitive, {T: piece.low})))
    integral = call("integral", piece.formula, piece.low, piece.high)
    return None if integral.free else constant(integral)


def _primitive(term: Term) -> Expr:
    """A function whose derivative is the term, and that tends to 0 if the term decays.

    Integrating c·tᵏ·e^(−at) by parts k times gives k + 1 terms.
    """
    k = term.power
    if vanishes(term.rate):
        return term.coefficient * T ** (k + 1) / (k + 1)
    powers = add(math.perm(k, k - j) * T**j / term.rate ** (k - j + 1) for j in range(k + 1))
    return -term.coefficient * exp(-term.rate * T) * powers
