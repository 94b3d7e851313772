"""Applies a change to every formula that a solution prints."""

from collections.abc import Callable
from dataclasses import replace

from .diagrams import Graph
from .expr import Expr
from .results import Outcome
from .steps import Block, Cell, Equation, Matrix, Paragraph, Prose, Step, Table

Rewrite = Callable[[Expr], Expr]


def _in_prose(text: Prose, change: Rewrite) -> Prose:
    return tuple(change(piece) if isinstance(piece, Expr) else piece for piece in text)


def _in_cell(cell: Cell, change: Rewrite) -> Cell:
    if isinstance(cell, tuple):
        return _in_prose(cell, change)
    return change(cell) if isinstance(cell, Expr) else cell


def _in_block(block: Block, change: Rewrite) -> Block:
    if isinstance(block, Paragraph):
        return replace(block, text=_in_prose(block.text, change))
    if isinstance(block, Equation):
        return replace(
            block, sides=tuple(map(change, block.sides)), note=_in_prose(block.note, change)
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
    return replace(step, blocks=tuple(_in_block(block, change) for block in step.blocks))


def in_outcome(outcome: Outcome, change: Rewrite) -> Outcome:
    return replace(
        outcome, shown=_in_cell(outcome.shown, change), remark=_in_cell(outcome.remark, change)
    )
