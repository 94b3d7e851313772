"""Applies a change to every formula that a solution prints."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from .diagrams import Graph
from .expr import Expr
from .results import Outcome
from .steps import Block, Cell, Equation, Matrix, Paragraph, Piece, Prose, Step, Table, prose
from .walk import fold, rebuild, surface

Rewrite = Callable[[Expr], Expr]


def in_prose(text: Prose, change: Rewrite) -> Prose:
    return tuple(change(piece) if isinstance(piece, Expr) else piece for piece in text)


def _in_cell(cell: Cell, change: Rewrite) -> Cell:
    if isinstance(cell, tuple):
        return in_prose(cell, change)
    return change(cell) if isinstance(cell, Expr) else cell


def in_block(block: Block, change: Rewrite) -> Block:
    if isinstance(block, Paragraph):
        return replace(block, text=in_prose(block.text, change))
    if isinstance(block, Equation):
        return replace(
            block, sides=tuple(map(change, block.sides)), note=in_prose(block.note, change)
        )
    if isinstance(block, Table):
        header, *rows = (
            tuple(_in_cell(cell, change) for cell in row) for row in (block.header, *block.rows)
        )
        return replace(block, header=header, rows=tuple(rows))
    if isinstance(block, Matrix):
        return replace(block, rows=tuple(tuple(map(change, row)) for row in block.rows))
    if isinstance(graph := block.diagram, Graph):
        arcs = (
            replace(arc, label=change(arc.label)) if isinstance(arc.label, Expr) else arc
            for arc in graph.arcs
        )
        return replace(block, diagram=replace(graph, arcs=tuple(arcs)))
    return block


def in_step(step: Step, change: Rewrite) -> Step:
    return replace(step, blocks=tuple(in_block(block, change) for block in step.blocks))


def formulas_of(blocks: Iterable[Block]) -> list[Expr]:
    return [piece for block in blocks for piece in _pieces(block) if isinstance(piece, Expr)]


def _pieces(block: Block) -> Iterable[Piece]:
    if isinstance(block, Paragraph):
        return block.text
    if isinstance(block, Equation):
        return (*block.sides, *block.note)
    if isinstance(block, Table):
        return (piece for row in (block.header, *block.rows) for c in row for piece in prose(c))
    if isinstance(block, Matrix):
        return (entry for row in block.rows for entry in row)
    return (arc.label for arc in block.diagram.arcs) if isinstance(block.diagram, Graph) else ()


def replacing(change: Callable[[Expr], Expr | None]) -> Rewrite:
    """Replaces the printed parts of a formula for which `change` gives something, and no more.

    It remembers its results, so a part that many formulas share is visited once.
    """
    done: dict[Expr, Expr] = {}

    def parts(node: Expr) -> Sequence[Expr]:
        if node not in done and (new := change(node)) is not None:
            done[node] = new
        return () if node in done else surface(node)

    def combine(node: Expr, new: list[Expr]) -> Expr:
        if node not in done:
            done[node] = rebuild(node, new, tidy=False)
        return done[node]

    return lambda formula: done.get(formula) or fold(formula, combine, parts)


def in_outcome(outcome: Outcome, change: Rewrite) -> Outcome:
    return replace(
        outcome, shown=_in_cell(outcome.shown, change), remark=_in_cell(outcome.remark, change)
    )
