"""The one place where edges as they were given become a simple graph.

Loops are dropped. Repeats are merged and their weights added, except that a source which lists
every edge from both of its ends, as a symmetric matrix does, counts each once.
"""

import math

import numpy as np

from cardcut._errors import counted
from cardcut._graph import weights as _weights
from cardcut._graph.edges import Arcs, Edges, paced
from cardcut._native.arrays import Adjacency, Array, sums_by_group
from cardcut._native.clock import checkpoint
from cardcut._native.row_builder import RowBuilder

# Two decimal weights are one number, computed in two ways, if they differ by at most this share
# of themselves (a few roundings in single precision) ...
_ROUNDING = 1e-6
# ... or by this share of the largest weight (what cancellation leaves in double precision) ...
_NOISE = 1e-12
# ... but never by more than this, so that a huge weight cannot make the ordinary ones look alike.
_MOST_NOISE = 1e-9
# A sum that is this much smaller than its terms has lost digits, and is added again exactly.
_CANCELLED = 1e-3
# Where this share of the edges is mirrored, the rest is more likely a slip than a direction.
_NEARLY_ALL = 0.9


def simplify(edges: Edges) -> tuple[Adjacency, Array | None, Arcs | None, int]:
    """Returns the rows, weights and directions, and the number of loops.

    What was dropped or merged goes into the notes.
    """
    tails = np.ascontiguousarray(edges.tails, np.int32)
    heads = np.ascontiguousarray(edges.heads, np.int32)
    weighted = edges.weights is not None
    builder = RowBuilder(len(edges.labels), tails, heads, weighted or edges.directed)
    adjacency, slots = builder.build()
    entries = len(adjacency.neighbours)
    loops = builder.loops
    repeats = len(tails) - loops - entries // 2
    if loops:
        edges.notes.append(f"dropped {counted(loops, 'loop')}")
    del builder
    if not weighted and not edges.directed:
        if repeats:
            edges.notes.append(f"merged {counted(repeats, 'repeated or reversed edge')}")
        return adjacency, None, None, loops
    merger = _Merger(edges, slots, entries, repeats)
    if not edges.directed:
        return adjacency, merger.unscaled(merger.undirected(merger.terms, repeats)), None, loops
    arcs = merger.arcs()
    return adjacency, arcs.leaving + arcs.entering if weighted else None, arcs, loops


class _Merger:
    """Adds up the given edges beside the entries of the rows. `slots` says where each landed."""

    def __init__(self, edges: Edges, slots: Array, entries: int, repeats: int) -> None:
        self.edges, self.slots, self.entries = edges, slots, entries
        given = np.ones(len(edges.tails), np.int64) if edges.weights is None else edges.weights
        numbers = _weights.as_numbers(given)
        if edges.weights is not None:
            edges.weights = numbers
        self.decimal = numbers.dtype.kind == "f"
        self.exact = _weights.scale_exactly(numbers, 2**53) if repeats else None  # .1 + .2 is .3
        self.terms = numbers if self.exact is None else self.exact.integers
        self.may_cancel = bool(repeats and self.terms.dtype.kind == "f" and numbers.min() < 0)

    def undirected(self, terms: Array, repeats: int) -> Array:
        forward, backward = self._sums(terms)
        total = self._mirrored(forward, backward) if repeats and self.edges.may_mirror else None
        if total is not None:
            self.edges.notes.append("every edge is listed in both directions and counts once")
            repeats = (repeats - self.entries // 2) // 2
        else:
            total = forward + backward
            if self.may_cancel:
                self._add_again(total, self.slots, np.repeat(terms, 2))
        if repeats > 0:
            self.edges.notes.append(f"added up the weights of {counted(repeats, 'repeated edge')}")
        return total

    def arcs(self) -> Arcs:
        edges = self.edges
        both_ways = np.broadcast_to(edges.undirected, len(edges.tails))
        out, into = self._sums((~both_ways).astype(np.int64))
        repeated_arcs = int(out.sum()) - int(np.count_nonzero(out))
        repeated_edges = 0
        if both_ways.any():
            edges.notes.append("each undirected edge counts as an arc both ways")
            mentions = np.add(*self._sums(both_ways.astype(np.int64)))
            repeated_edges = (int(mentions.sum()) - int(np.count_nonzero(mentions))) // 2
            out, into = out + mentions, into + mentions
        if repeated_arcs:
            done = "merged" if edges.weights is None else "added up the weights of"
            edges.notes.append(f"{done} {counted(repeated_arcs, 'repeated arc')}")
        if edges.weights is None:
            return Arcs(out > 0, out.clip(max=1), into.clip(max=1))
        leaving, entering = self._sums(self.terms * ~both_ways)
        if both_ways.any():
            shared = self.undirected(self.terms * both_ways, repeated_edges)
            leaving, entering = leaving + shared, entering + shared
        return Arcs(out > 0, self.unscaled(leaving), self.unscaled(entering))

    def unscaled(self, sums: Array) -> Array:
        if self.exact is None or self.exact.scale == 1:
            return sums
        sums = sums / float(self.exact.scale)
        return sums if (sums % 1).any() else sums.astype(np.int64)

    def _sums(self, terms: Array) -> tuple[Array, Array]:
        """Beside each entry, the sums over the edges given from the row's vertex and towards it."""
        forward, backward = np.zeros((2, self.entries + 1), terms.dtype)  # loops fall on the last
        for sums, places in ((forward, self.slots[0::2]), (backward, self.slots[1::2])):
            checkpoint()
            np.add.at(sums, places, terms)
            if self.may_cancel and terms.dtype.kind == "f":
                self._add_again(sums[:-1], places, terms)
        return forward[:-1], backward[:-1]

    def _add_again(self, sums: Array, places: Array, terms: Array) -> None:
        """In floating point, 1e16 + 0.3 - 1e16 is 0. Such sums are replaced by the exact ones."""
        sizes = sums_by_group(np.abs(terms), places, self.entries + 1)
        if not (lossy := np.abs(sums) < _CANCELLED * sizes[:-1]).any():
            return
        chosen = np.flatnonzero(np.append(lossy, False)[places])
        parts: dict[int, list[float]] = {}
        for place, term in paced(zip(places[chosen].tolist(), terms[chosen].tolist(), strict=True)):
            parts.setdefault(place, []).append(term)
        sums[list(parts)] = list(map(math.fsum, parts.values()))

    def _mirrored(self, forward: Array, backward: Array) -> Array | None:
        """Each edge's one weight, if both directions agree everywhere but for rounding."""
        alike = forward == backward
        if alike.all():
            return forward
        if self.decimal:
            sizes, gaps = np.maximum(np.abs(forward), np.abs(backward)), np.abs(forward - backward)
            scale = 1.0 if self.exact is None else float(self.exact.scale)
            noise = min(_NOISE * sizes.max(), _MOST_NOISE * scale)
            alike = gaps <= _ROUNDING * sizes + noise
            if alike.all():
                self.edges.notes.append("the two directions' weights differ only by rounding")
                # Weights that may be mere noise are added, so that none is lost if they are not.
                is_noise = (sizes <= noise) & (gaps > _ROUNDING * sizes)
                return np.where(is_noise, forward + backward, np.maximum(forward, backward))
        if np.count_nonzero(alike & (forward != 0)) >= _NEARLY_ALL * len(alike):
            odd = counted(int(np.count_nonzero(~alike)) // 2, "edge")
            self.edges.doubts.append(
                f"all but {odd} weigh the same in both directions, yet both directions were added "
                "up; make the weights symmetric to count each edge once, or use --directed"
            )
        return None
