"""What a certificate claims, and the objective that follows from that claim and the graph.

A set's value is a sum of *contributions*: a share of an edge's weight if the edge is cut, another
share if it is inside, and the bonus of each member. Each is a number times two literals. All are
exact fractions, as a float stands for the shortest decimal that reads back as it.

The proof is about a whole *score*. Every contribution, negated if the value is minimised, is
divided by the claim's unit, rounded to the nearest integer, and raised to the claim's floor if it
has one. The *loss* adds up all that was rounded down. So for every set, ±value ≤ unit·score + loss,
whatever the unit and the floor are. With whole or short decimal weights the loss is 0.
The constant of a model stands outside all this, and is added to the value and to its bound.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from cardcut._checker import reading
from cardcut._checker.constraints import Row, read_rows
from cardcut._checker.polynomial import FREE, IN, OUT, SAFE_TOTAL, Terms, largest
from cardcut._checker.reading import Invalid, Record, Unreadable
from cardcut._errors import counted, quoted
from cardcut._graph import Graph
from cardcut._native.arrays import Array

_SHARES = {"cut": (1, 0), "inside": (0, 1), "cover": (1, 1)}  # of a cut edge, and of one inside
_FIELDS = (
    *("format", "version", "vertices", "edges", "weighted", "directed"),
    *("objective", "minimize", "sizes", "include", "exclude", "bonus"),
    *("set", "value", "unit", "floor", "bound"),
)
_FURTHER_FIELDS = {
    reading.VERSION: (),
    reading.VERSION_WITH_CONSTANT: ("constant",),
    reading.VERSION_WITH_CONSTRAINTS: ("constant", "constraints"),
    reading.VERSION_WITH_CUTS: ("constant", "constraints"),
}


@dataclass(frozen=True)
class Claim:
    """The first line of a certificate. Vertices are given by their numbers."""

    vertex_count: int
    edge_count: int
    weighted: bool
    directed: bool
    objective: str | Fraction
    minimize: bool
    sizes: range
    include: Array
    exclude: Array
    bonus: dict[int, float]
    members: Array
    value: Fraction
    unit: Fraction
    floor: int | None
    bound: int  # on the score
    constant: Fraction = Fraction(0)  # a part of every value, but not of the score
    rows: tuple[Row, ...] = ()  # the constraints
    version: int = reading.VERSION

    @classmethod
    def read(cls, record: Record) -> "Claim":
        if record.get("format") != reading.FORMAT:
            raise Unreadable("this is no certificate")
        version = reading.integer(record.get("version"), "version")
        if version not in _FURTHER_FIELDS:
            raise Unreadable(f"the format has version {version}, which needs another cardcut")
        reading.expect_fields(record, (*_FIELDS, *_FURTHER_FIELDS[version]))
        constant = reading.fraction(record.get("constant", "0"), "constant")
        if abs(constant) >= reading.INTEGER_LIMIT:
            raise Invalid("'constant' is out of range")
        count = reading.integer(record["vertices"], "vertices")
        unit, floor = reading.fraction(record["unit"], "unit"), record["floor"]
        if len(sizes := reading.integers(record["sizes"], "sizes").tolist()) != 2:
            raise Unreadable("'sizes' must hold the least size and the greatest")
        if not 0 <= sizes[0] <= sizes[1] <= count or not 0 < unit < reading.INTEGER_LIMIT:
            raise Invalid("'sizes' or 'unit' is out of range")
        return cls(
            vertex_count=count,
            edge_count=reading.integer(record["edges"], "edges"),
            weighted=reading.flag(record["weighted"], "weighted"),
            directed=reading.flag(record["directed"], "directed"),
            objective=_objective(record["objective"]),
            minimize=reading.flag(record["minimize"], "minimize"),
            sizes=range(sizes[0], sizes[1] + 1),
            include=reading.vertices(record["include"], "include", count),
            exclude=reading.vertices(record["exclude"], "exclude", count),
            bonus=_bonus(record["bonus"], count),
            members=reading.vertices(record["set"], "set", count),
            value=reading.fraction(record["value"], "value"),
            unit=unit,
            floor=None if floor is None else reading.integer(floor, "floor"),
            bound=reading.integer(record["bound"], "bound"),
            constant=constant,
            rows=read_rows(record.get("constraints", []), count),
            version=version,
        )

    def value_bound(self, loss: Fraction) -> Fraction:
        """What the bound on the score says about values."""
        return self.constant + self.sign * (self.unit * self.bound + loss)

    @property
    def sign(self) -> int:
        return -1 if self.minimize else 1

    def sides(self) -> Array:
        """Of the constant and of each vertex, before the proof fixes any."""
        sides = np.full(self.vertex_count + 1, FREE, np.int8)
        sides[0] = sides[self.include] = IN
        sides[self.exclude] = OUT
        return sides


def _objective(text: Any) -> str | Fraction:
    if isinstance(text, str) and text in _SHARES:
        return text
    if not 0 <= (alpha := reading.fraction(text, "objective")) <= 1:
        raise Invalid(f"the objective {quoted(text)} is not from 0 to 1")
    return alpha


def _bonus(rows: Any, count: int) -> dict[int, float]:
    if not isinstance(rows, list) or not all(
        isinstance(row, list)
        and len(row) == 2
        and type(row[1]) in (int, float)
        and abs(row[1]) < reading.INTEGER_LIMIT
        for row in rows
    ):
        raise Unreadable("'bonus' must hold rows of a vertex and a number")
    reading.vertices([vertex for vertex, _ in rows], "bonus", count)
    return dict(rows)


def numbering(graph: Graph) -> Array:
    """The number of each of the graph's vertices: shorter labels first, then by their text."""
    labels = graph.vertices
    if set(map(type, labels)) == {int} and min(labels) >= 0:  # the same order, found sooner
        keys: Sequence[Any] = labels
    else:
        keys = [(len(text), text) for text in map(str, labels)]
    numbers = np.empty(len(labels), np.int64)
    numbers[sorted(range(len(keys)), key=keys.__getitem__)] = np.arange(1, len(keys) + 1)
    return numbers


class _Contributions(NamedTuple):
    """Each is factor · numerators[which] · first · second."""

    first: Array
    second: Array
    factor: Fraction
    numerators: Array  # of Python integers
    which: Array


class Objective:
    def __init__(self, graph: Graph, numbers: Array, claim: Claim) -> None:
        """`numbers` is the graph's `numbering`."""
        stated = _described(claim.vertex_count, claim.edge_count, claim.weighted, claim.directed)
        given = _described(graph.vertex_count, graph.edge_count, graph.weighted, graph.directed)
        if stated != given:
            raise Invalid(f"it is about a graph of {stated}, but this one has {given}")
        self.claim = claim
        u, v = numbers[graph._adjacency.owners()], numbers[graph._adjacency.neighbours]
        if graph._arcs is None:
            present, weights = u < v, graph._weights
        else:
            present, weights = graph._arcs.present, graph._arcs.leaving
        u, v = u[present], v[present]
        if weights is None:
            distinct, which = np.ones(1, np.int64), np.zeros(len(u), np.int64)
        else:
            distinct, which = np.unique(weights[present], return_inverse=True)
        numerators, part = _over_one_denominator(distinct.tolist())

        name = claim.objective
        cut, inside = _SHARES[name] if isinstance(name, str) else (name, 1 - name)
        entering = cut if name == "cover" or not claim.directed else 0
        self._groups = [
            _Contributions(first, second, share * part, numerators, which)
            for first, second, share in ((u, -v, cut), (-u, v, entering), (u, v, inside))
            if share
        ]
        members = np.array(list(claim.bonus), np.int64)
        numerators, part = _over_one_denominator(list(claim.bonus.values()))
        self._groups += [
            _Contributions(members, members, part, numerators, np.arange(len(members)))
        ]

    def value(self, members: Array) -> Fraction:
        """The exact value of a set."""
        chosen, total = np.zeros(self.claim.vertex_count + 1, np.bool_), self.claim.constant
        chosen[members] = True
        for first, second, factor, numerators, which in self._groups:
            met = (chosen[np.abs(first)] ^ (first < 0)) & (chosen[np.abs(second)] ^ (second < 0))
            total += factor * _total(numerators, which[met])
        return total

    def score(self, unit: Fraction, floor: int | None) -> tuple[list[Terms], Fraction]:
        """The terms of the score, and the loss."""
        terms, loss = [], Fraction(0)
        for first, second, factor, numerators, which in self._groups:
            above, below = (self.claim.sign * factor / unit).as_integer_ratio()
            exact = numerators * above  # over `below`
            whole = (2 * exact + below) // (2 * below)
            if floor is not None:
                whole = np.maximum(whole, floor)
            loss += unit * _total(np.maximum(exact - whole * below, 0), which) / below
            if largest(whole) < SAFE_TOTAL:
                whole = whole.astype(np.int64)
            terms.append(Terms(first, second, whole[which]))
        return terms, loss

    def check_set(self) -> None:
        claim, members = self.claim, set(self.claim.members.tolist())
        if len(members) not in claim.sizes:
            raise Invalid("the set has a size that is not allowed")
        if set(claim.include.tolist()) - members or set(claim.exclude.tolist()) & members:
            raise Invalid("the set lacks an included vertex, or has an excluded one")
        for number, row in enumerate(claim.rows, 1):
            if not row.allows(claim.members):
                raise Invalid(f"the set breaks constraint {number}")
        if (value := self.value(claim.members)) != claim.value:
            worth = f"{float(value):.15g}"
            raise Invalid(f"in this graph the set is worth {worth}, which is not the stated value")


def _over_one_denominator(numbers: Sequence[float]) -> tuple[Array, Fraction]:
    """Integers, and the fraction by which they are multiplied to give the numbers."""
    ratios = [Decimal(repr(number)).as_integer_ratio() for number in numbers]
    common = math.lcm(*{below for _, below in ratios})
    numerators = [above * (common // below) for above, below in ratios]
    return np.array(numerators, object), Fraction(1, common)


def _total(integers: Array, which: Array) -> int:
    return int((integers * np.bincount(which, minlength=len(integers))).sum())


def _described(vertices: int, edges: int, weighted: bool, directed: bool) -> str:
    kind = ("weighted " if weighted else "unweighted ") + ("arc" if directed else "edge")
    return f"{counted(vertices, 'vertex', 'vertices')} and {counted(edges, kind)}"
