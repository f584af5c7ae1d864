"""The dual of a connected planar graph, whose closed walks know the mass that they enclose.

The dual has a vertex for each face, and an *arc* for each entry of the rows: from the face on the
entry's left to that on its right. The *length* of an arc is the weight of its edge. Let the root of
a spanning tree send each vertex its mass along the tree. An arc's *load* is the flow along its
entry, and negative where the flow runs against it.

Take any side S. The rim of a face enters S as often as it leaves it, so the arcs of the entries
into S fall apart into cycles. Their lengths add up to the weight of the cut. Their loads add up to
the net flow into S, which is the mass of S, modulo the total mass.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.cardcut._native.primitives import Ints, Longs

from cardcut._engines.planar.embedding import Embedding, products_along
from cardcut._model.cut_form import CutGraph
from cardcut._native.arrays import Adjacency, Array


class Dual(NamedTuple):
    adjacency: Adjacency  # with loops and parallel arcs
    entry: Array  # beside the neighbours, the arc's entry in the graph
    length: Array
    load: Array  # from 0 to the total mass, which is the modulus
    face: Array  # of each entry of the graph
    parent: Array  # of each vertex in the spanning tree; the root is its own
    tree_entry: Array  # which leads there from the parent
    mirror: Array

    def rim(self, face: int) -> Array:
        return self.entry[slice(*self.adjacency.starts[face : face + 2])]

    def side_of(self, arcs: list[int]) -> Array:
        """The vertices whose paths from the root cross this closed walk an odd number of times."""
        entries, sign = self.entry[arcs], np.ones(len(self.entry) + 1, np.int32)
        np.multiply.at(sign, np.append(entries, self.mirror[entries]), -1)
        return products_along(self.parent, sign[self.tree_entry]) < 0


def dual_of(graph: CutGraph) -> Dual | None:
    """None if the graph is not planar."""
    embedding = Embedding(graph.adjacency, graph.mirror)
    if (rotation := embedding.rotation()) is None:
        return None
    face, entry = _cycles(rotation[graph.mirror])
    starts = np.append(0, np.cumsum(np.bincount(face)))
    if graph.size - len(entry) // 2 + len(starts) - 1 != 2:
        raise AssertionError("the drawing of a planar graph breaks Euler's formula")
    load = _loads(graph, embedding.parent, embedding.height)[entry] % graph.total_mass
    tree_entry = np.asarray(embedding.parent)
    parent = np.append(graph.adjacency.owners(), 0)[tree_entry]
    adjacency = Adjacency(starts, face[graph.mirror[entry]])
    return Dual(adjacency, entry, graph.weight[entry], load, face, parent, tree_entry, graph.mirror)


def _cycles(following: Ints) -> tuple[Array, Array]:
    """Of a permutation: the cycle of each element, and the elements cycle by cycle."""
    cycle: Ints = np.full(len(following), -1, np.int32)
    elements: Ints = np.empty(len(following), np.int32)
    cycles: cython.int = 0
    found: cython.int = 0
    start: cython.int
    for start in range(len(following)):
        e: cython.int = start
        while cycle[e] < 0:
            cycle[e], elements[found], e = cycles, e, following[e]
            found += 1
        cycles += cycle[start] == cycles
    return np.asarray(cycle), np.asarray(elements)


def _loads(graph: CutGraph, parent: Ints, height: Ints) -> Array:
    tail: Ints = graph.adjacency.owners()
    mirror: Longs = graph.mirror
    needed: Longs = graph.mass.copy()  # by a vertex and those above it
    load: Longs = np.zeros(len(tail), np.int64)
    downwards: Longs = np.argsort(height)[:0:-1].copy()
    for v in downwards:
        load[parent[v]], load[mirror[parent[v]]] = needed[v], -needed[v]
        needed[tail[parent[v]]] += needed[v]
    return np.asarray(load)
