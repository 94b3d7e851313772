"""Exact solution of sparse linear equations by substitution, with a record of each one."""

from dataclasses import dataclass

from ..rational import Rational


@dataclass(frozen=True)
class SparseEquation:
    """own·x = constant + Σ others[j]·xⱼ"""

    own: Rational
    constant: Rational
    others: dict[int, Rational]


@dataclass(frozen=True)
class Elimination:
    """One unknown expressed by those still left, and the equations that it was then put into."""

    unknown: int
    solved: SparseEquation
    changed: dict[int, SparseEquation]


def solve(equations: dict[int, SparseEquation]) -> tuple[dict[int, Rational], list[Elimination]]:
    """Solve one equation for each unknown, by Gaussian elimination and back substitution.

    The next unknown is always the one whose substitution adds the fewest terms, which is also the
    one a person would pick. The equations of a Markov chain never need another pivot than their own
    unknown.

    It takes O(n³) operations on rational functions at worst, and O(n) for a birth-death chain,
    besides O(n²) comparisons to choose the pivots. See Markowitz, "The elimination form of the
    inverse and its application to linear programming", Management Science 3(3), 1957.
    """
    rows = dict(equations)
    users: dict[int, set[int]] = {i: set() for i in rows}
    for i, row in rows.items():
        for j in row.others:
            users[j].add(i)
    record = []
    while rows:
        k = min(rows, key=lambda i: (bool(rows[i].others), len(rows[i].others) * len(users[i])))
        row = rows.pop(k)
        solved = SparseEquation(
            row.own / row.own,
            row.constant / row.own,
            {j: a / row.own for j, a in row.others.items()},
        )
        for j in row.others:
            users[j].discard(k)
        changed = {i: _put_in(rows[i], i, k, solved) for i in sorted(users.pop(k))}
        for i, new in changed.items():
            for j in new.others:
                users[j].add(i)
        rows.update(changed)
        record.append(Elimination(k, solved, changed))
    values: dict[int, Rational] = {}
    for step in reversed(record):
        values[step.unknown] = sum(
            (a * values[j] for j, a in step.solved.others.items()), step.solved.constant
        )
    return values, record


def _put_in(row: SparseEquation, i: int, k: int, solved: SparseEquation) -> SparseEquation:
    others, own = dict(row.others), row.own
    factor = others.pop(k)
    for j, a in solved.others.items():
        if j == i:
            own = own - factor * a
        else:
            others[j] = others[j] + factor * a if j in others else factor * a
    return SparseEquation(own, row.constant + factor * solved.constant, others)
