"""Rows of two vertex numbers and perhaps a weight: the body of most numeric formats."""

from typing import NamedTuple

import numpy as np

from cardcut._formats.text.blocks import Block, blocks, joined
from cardcut._formats.text.source import Dialect, Source
from cardcut._graph.edges import Edges
from cardcut._native.arrays import Array


class Body(NamedTuple):
    tails: Array  # counted from 0
    heads: Array
    weights: Array | None  # if the user asked for them, and there are any
    has_weights: bool
    tells_apart: bool = False  # whether those are not all 1

    def edges(self, labels: range) -> Edges:
        return Edges(labels, self.tails, self.heads, self.weights, has_weights=self.tells_apart)


class Shape(NamedTuple):
    """What each row must look like."""

    height: int  # the number of vertices that the first end may name
    width: int
    least_fields: int = 2
    most_fields: int = 3
    tags: bytes = b""  # if any, each row opens with one of these letters as a field of its own
    first: int = 1  # the number of the first vertex


def read_body(
    source: Source, start: int, shape: Shape, comments: str, end: int | None = None
) -> Body:
    tails, heads, weights, has_weights, tells_apart = [], [], [], False, False
    skip = int(bool(shape.tags))
    for block in blocks(source, Dialect(comments=comments), start, end):
        firsts, widths = block.firsts[:-1], block.widths - skip
        wrong = (widths < shape.least_fields) | (widths > shape.most_fields)
        if shape.tags:
            letters = np.frombuffer(source.data, np.uint8)[block.starts[firsts]]
            wrong |= ~np.isin(letters, list(shape.tags))
        block.refuse(wrong, "an edge of two vertices" + " and a weight" * (shape.least_fields > 2))
        tails.append(block.vertices(firsts + skip, shape.height, shape.first))
        heads.append(block.vertices(firsts + skip + 1, shape.width, shape.first))
        present = _starts_like_number(block, firsts + skip + 2, widths > 2, shape)
        has_weights |= bool(present.any())
        tells_apart = tells_apart or block.tells_apart(firsts[present] + skip + 2)
        if source.weighted:
            weights.append(or_one(block.weights(firsts[present] + skip + 2), present))
    return Body(
        joined(tails, np.int32),
        joined(heads, np.int32),
        joined(weights, np.int64) if source.weighted and has_weights else None,
        has_weights,
        tells_apart,
    )


def one_sided_edge(tails: Array, heads: Array, size: int) -> tuple[int, int] | None:
    """An edge that is listed more often in one direction than in the other, if there is one."""
    forward = np.sort(tails.astype(np.int64) * size + heads)
    backward = np.sort(heads.astype(np.int64) * size + tails)
    odd = np.flatnonzero(forward != backward)
    return divmod(int(min(forward[odd[0]], backward[odd[0]])), size) if len(odd) else None


def or_one(given: Array, present: Array) -> Array:
    """The weights of all rows, from those of the rows that have one."""
    weights = np.ones(len(present), given.dtype)
    weights[present] = given
    return weights


def _starts_like_number(block: Block, fields: Array, present: Array, shape: Shape) -> Array:
    """Where rows may go on with attributes (`c Blue`), one letter is no weight."""
    if shape.most_fields > 4:
        lengths = (block.ends - block.starts)[fields[present]]
        letters = np.frombuffer(block.source.data, np.uint8)[block.ends[fields[present]] - 1]
        present[present] = (letters < ord("A")) | (lengths > 2)
    return present
