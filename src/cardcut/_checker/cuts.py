"""Proofs about minimum cuts: flows as multipliers, and the contraction of a group of edges.

Where x_u and x_v have a positive pair, the estimate gives half of it to either end. Adding
f·x_u·(1 − x_v), which is never negative, moves potential f / 2 from v to u. So a *flow* along the
pairs evens out the potentials, and the estimate becomes the bound of a minimum cut.

A *group* is a list of pairs of vertices. A set *parts* it if it has just one vertex of some pair.
A case may be known to hold only sets that part certain groups. Then D − 1 is not negative, where D
counts the parted pairs of one such group. If each edge pays for its places in the groups out of its
own weight, these terms show that a cut which parts them all is heavy.

A set that leaves a group whole keeps its score when the two x of a pair are exchanged for each
other, and when a multiple of (x_u − x_v)² is subtracted. That gives the *contracted* score, which
may be anything on other sets. A vertex that has been replaced stays free, so sizes count as ever,
and the subtracted *penalty* ties it to the vertex that took its place.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from cardcut._checker import reading
from cardcut._checker.polynomial import FREE, ONE, Polynomial, Terms, as_array, times
from cardcut._checker.reading import Invalid, Record, Unreadable
from cardcut._native.arrays import Array

CUT_KINDS = ("flows", "parted")


def needs_version_4(step: Record) -> bool:
    return step.get("rule") in ("contract", "widen") or not step.keys().isdisjoint(CUT_KINDS)


def cut_terms(step: Record, score: Polynomial, parted: Sequence[Array]) -> Iterator[Terms]:
    """Every set of the case must part each group of `parted`."""
    if "flows" in step:
        numbers = reading.integers(step["flows"], "flows")
        if len(numbers) != 1 + len(score.pair) or numbers[0] < 0:
            raise Invalid("'flows' needs a multiplier from 0 on, and a number for each pair")
        used = np.flatnonzero(numbers[1:])
        flow, u, v = (
            numbers[1:][used],
            score.free[score.lower[used]],
            score.free[score.higher[used]],
        )
        sign = np.where(flow > 0, 1, -1)
        yield Terms(sign * u, -sign * v, times(np.abs(flow), numbers[:1]))
    if "parted" in step:
        multiplier = reading.integer(step["parted"], "parted", least=0)
        for group in parted:
            yield from _differences(group[:, 0], group[:, 1], multiplier)
        yield Terms.of(ONE, ONE, as_array(-multiplier * len(parted)))


def read_group(listed: object, sides: Array) -> Array:
    """A row for each pair."""
    ends = reading.integers(listed, "group")
    if len(ends) % 2:
        raise Unreadable("'group' must hold pairs of vertices")
    if ((ends < 1) | (ends >= len(sides))).any() or (sides[ends] != FREE).any():
        raise Invalid("'group' must name free vertices")
    return ends.reshape(-1, 2)


def contracted(score: Polynomial, group: Array, penalty: int, vertex_count: int) -> list[Terms]:
    """Terms that add up to the score for each set that does not part the group."""
    vertices = np.arange(vertex_count + 1)
    leader = vertices.copy()
    for vertex, other in group.tolist():
        leader[vertex] = leader[other]
    terms = [Terms(leader[first], leader[second], c) for first, second, c in score.terms()]
    moved = vertices[leader != vertices]
    return terms + _differences(moved, leader[moved], -penalty)


def _differences(u: Array, v: Array, multiplier: int) -> list[Terms]:
    """The multiplier, for each pair of which a set has just one vertex."""
    return [Terms.of(u, -v, as_array(multiplier)), Terms.of(-u, v, as_array(multiplier))]
