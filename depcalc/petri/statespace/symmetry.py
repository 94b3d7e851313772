"""Lumping: markings that differ only in the order of their replicas are one state.

Method: a marking is held with its replicas sorted, and only the first of a run of equal replicas
fires, at the rate of them all. Cost: one sort of the replicas for each marking found. Reference:
Sanders and Meyer, "Reduced base model construction methods for stochastic activity networks", 1991.
"""

import math

import numpy as np

from ...markov.arrays import Array
from ..composition import MarkingLayout, Replicas


def _blocks(markings: Array, replicas: Replicas) -> Array:
    """A view by replica, place and marking."""
    rows = markings[replicas.start : replicas.start + replicas.width * replicas.count]
    return rows.reshape(replicas.count, replicas.width, markings.shape[1])


def sort_replicas(markings: Array, layout: MarkingLayout) -> None:
    """Sort in place, inner replicas before the outer ones that contain them."""
    for replicas in reversed(layout.replicas):
        if replicas.width and replicas.count > 1:
            blocks = _blocks(markings, replicas)
            radices = (blocks.max(axis=(0, 2)) + 1).tolist()
            if math.prod(radices) < 2**62:
                keys = np.zeros((replicas.count, markings.shape[1]), np.int64)
                for place, radix in enumerate(radices):
                    keys = keys * radix + blocks[:, place]
                unsorted = np.flatnonzero((keys[1:] > keys[:-1]).any(axis=0))
                order = np.argsort(-keys[:, unsorted], axis=0)
            else:
                unsorted = np.arange(markings.shape[1])
                order = np.lexsort(-blocks.transpose(1, 0, 2)[::-1], axis=0)
            blocks[:, :, unsorted] = np.take_along_axis(
                blocks[:, :, unsorted], order[:, None, :], axis=0
            )


def multiplicities(markings: Array, replicas: Replicas) -> Array:
    """For each replica and marking, the length of the run of equal replicas it begins, or 0."""
    blocks = _blocks(markings, replicas)
    repeats = (blocks[1:] == blocks[:-1]).all(axis=1)
    runs = np.ones((replicas.count, markings.shape[1]), np.int64)
    for i in range(replicas.count - 2, -1, -1):
        runs[i] += np.where(repeats[i], runs[i + 1], 0)
    runs[1:][repeats] = 0
    return runs
