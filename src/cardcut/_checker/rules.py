"""The steps of a proof that no set scores more than a bound.

A *case* holds the allowed sets that have some vertices and lack some others. A proof
keeps a stack of open cases, at first the claim's own. Each step takes the top case and puts back
none, one or two parts, such that **if the case has a set above the bound, so has one of these
parts**. Once the stack is empty, no such set exists.

    close    The estimate shows that the case has no such set.
    fix      The estimate shows on which side some vertices are in every such set.
    split    The sets with a vertex, and those without. The second part may also lack vertices that
             the first one dominates: a set that has one of them is no better than the set of the
             first part that has the vertex in its place.
    mirror   If each set's complement among the free vertices is in the case and scores the same,
             a vertex can be left out, as one of the two lacks it.
    widen    The case gains the sizes of its sets' complements, so that it can be mirrored.
    contract The sets that leave a group of pairs whole, with the contracted score, which is the
             same for them; and those that part the group (see `cuts`).

Under constraints the other set may not be allowed, so no vertex dominates and no case is mirrored.
Only the last part of `contract` remembers the groups that its case parts. Every other part forgets
them, which only gives it more sets. Every rule looks only at the case as it stands, with its own
score, so steps may come in any order.
"""

import copy
import sys
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from cardcut._checker import reading
from cardcut._checker.constraints import Row, slack_terms
from cardcut._checker.cuts import CUT_KINDS, contracted, cut_terms, read_group
from cardcut._checker.estimate import Estimate
from cardcut._checker.polynomial import FREE, IN, OUT, Terms, collect
from cardcut._checker.reading import Invalid, Record, Unreadable
from cardcut._checker.terms import KINDS, added_terms
from cardcut._errors import counted, quoted
from cardcut._native.arrays import Array

_MULTIPLIERS = ("scale", "slacks", *KINDS, *CUT_KINDS)
_NONE = np.empty(0, np.int64)
# The open cases may take this many bytes together, and so many times as much as the first one.
MOST_STACK_BYTES, MOST_STACK_COPIES = 2**30, 8


class Case:
    def __init__(
        self, score: list[Terms], sides: Array, allowed: range, rows: Sequence[Row] = ()
    ) -> None:
        """`allowed` holds the sizes of whole sets, and `sizes` those of their free parts."""
        self.score, self.sides, self.allowed = collect(score, sides), sides, allowed
        self.rows = rows
        self.parted: tuple[Array, ...] = ()  # groups that each of its sets parts
        self.free, taken = self.score.free, int(np.count_nonzero(sides[1:] == IN))
        self.sizes = range(
            max(allowed.start - taken, 0), min(allowed.stop - taken, len(self.free) + 1)
        )
        self.bytes = len(sides) + 16 * len(self.free) + 24 * len(self.score.pair)
        if self.score.pair.dtype == object:  # such an array only points to its integers
            self.bytes += sum(map(sys.getsizeof, [*self.score.linear, *self.score.pair]))

    def fixing(self, ones: Array, zeros: Array) -> "Case":
        sides = self.sides.copy()
        sides[ones], sides[zeros] = IN, OUT
        return Case(self.score.terms(), sides, self.allowed, self.rows)

    @cached_property
    def lattice(self) -> tuple[int, int]:
        """Every score is the first number plus a multiple of the second.

        At a single size, a part that all linear terms share adds the same to every set.
        """
        _, constant, linear, _, _, pair = self.score
        shared = int(linear[0]) if len(self.sizes) == 1 and len(linear) else 0
        divisor = int(np.gcd.reduce(np.append(linear - shared, pair), initial=0))
        return constant + shared * self.sizes.start, divisor or 1

    def goal(self, bound: int) -> int:
        """A set above the bound scores at least this."""
        offset, granularity = self.lattice
        return bound + 1 + (offset - bound - 1) % granularity

    def estimate(self, step: Record) -> Estimate:
        """With the step's multipliers. The case must allow some size."""
        scale = reading.integer(step.get("scale", 1), "scale", least=1)
        added = list(added_terms(step, len(self.sides) - 1, self.free, self.sizes))
        added += [*slack_terms(step, self.rows), *cut_terms(step, self.score, self.parted)]
        if not added:
            return Estimate(self.score, 1, self.sizes)
        return Estimate(collect(self.score.terms(scale) + added, self.sides), scale, self.sizes)

    def after(self, step: Record, bound: int) -> list["Case"]:
        """The parts that a step leaves open; the last is taken up first."""
        match step.get("rule"):
            case "close":
                reading.expect_fields(step, ["rule"], _MULTIPLIERS)
                if self.sizes and self.estimate(step).bound >= self.goal(bound):
                    raise Invalid("the step does not bring its case down to the bound")
                return []
            case "fix":
                reading.expect_fields(step, ["rule", "in", "free"], _MULTIPLIERS)
                return [self._fix(step, self.goal(bound))]
            case "split":
                reading.expect_fields(step, ["rule", "vertex"], ["dominated"])
                return self._split(step)
            case "mirror":
                reading.expect_fields(step, ["rule", "vertex"])
                return [self._mirror(step)]
            case "widen":
                reading.expect_fields(step, ["rule"])
                return [self._widen()]
            case "contract":
                reading.expect_fields(step, ["rule", "group", "penalty"])
                return self._contract(step)
        raise Unreadable(f"the rule {quoted(step.get('rule'))} is unknown")

    def _fix(self, step: Record, goal: int) -> "Case":
        """The step lists the vertices that go in and those that stay free. The others go out."""
        sides = np.full(len(self.free), OUT)
        ones, kept = self._places(step["in"], "in"), self._places(step["free"], "free")
        sides[ones], sides[kept] = IN, FREE
        if (sides[ones] == FREE).any() or len(kept) == len(sides) or not self.sizes:
            raise Invalid("the step fixes nothing, or lists a vertex twice")
        estimate = self.estimate(step)
        for side, opposite in ((IN, False), (OUT, True)):
            if not estimate.rules_out(opposite, goal)[sides == side].all():
                raise Invalid(
                    "the step fixes a vertex that a better set may have on the other side"
                )
        return self.fixing(self.free[sides == IN], self.free[sides == OUT])

    def _split(self, step: Record) -> list["Case"]:
        (place,) = self._places([step["vertex"]], "vertex")
        dominated = self._places(step.get("dominated", []), "dominated")
        if self.rows and len(dominated):
            raise Invalid("under constraints, no vertex dominates another")
        for other in dominated:
            # The exchange changes the linear term, and the pair with each of the other members.
            change = self.score.pairs_of(place) - self.score.pairs_of(other)
            change[[place, other]] = 0
            if self.score.linear[place] + change[change < 0].sum() < self.score.linear[other]:
                raise Invalid(f"vertex {step['vertex']} does not dominate {self.free[other]}")
        vertex = self.free[[place]]
        without = np.append(vertex, self.free[dominated])
        return [self.fixing(_NONE, without), self.fixing(vertex, _NONE)]

    def _mirror(self, step: Record) -> "Case":
        vertex = self.free[self._places([step["vertex"]], "vertex")]
        if not self.is_symmetric():
            raise Invalid("the case is not the same with the sides exchanged")
        return self.fixing(_NONE, vertex)

    def _widen(self) -> "Case":
        if not self.sizes:
            raise Invalid("the case has no size to widen")
        taken = int(np.count_nonzero(self.sides[1:] == IN))
        fewest = min(self.sizes[0], len(self.free) - self.sizes[-1])
        allowed = range(taken + fewest, taken + len(self.free) - fewest + 1)
        return Case(self.score.terms(), self.sides, allowed, self.rows)

    def _contract(self, step: Record) -> list["Case"]:
        group = read_group(step["group"], self.sides)
        penalty = reading.integer(step["penalty"], "penalty", least=0)
        parting = copy.copy(self)
        parting.parted += (group,)
        parting.bytes += sys.getsizeof(group) + group.nbytes
        score = contracted(self.score, group, penalty, len(self.sides) - 1)
        return [parting, Case(score, self.sides, self.allowed, self.rows)]

    def is_symmetric(self) -> bool:
        if self.rows or not self.sizes or self.sizes[0] + self.sizes[-1] != len(self.free):
            return False
        negated = [Terms(-first, -second, c) for first, second, c in self.score.terms()]
        mirrored = collect(negated, self.sides)  # its pairs are the same in any case
        return mirrored.constant == self.score.constant and np.array_equal(
            mirrored.linear, self.score.linear
        )

    def _places(self, listed: object, name: str) -> Array:
        vertices = reading.vertices(listed, name, len(self.sides) - 1)
        if (self.sides[vertices] != FREE).any():
            raise Invalid(f"{name!r} names a vertex that is fixed already")
        return self.free.searchsorted(vertices)


def room_for(first: Case) -> int:
    """The bytes that the open cases of a proof may take."""
    return MOST_STACK_BYTES + MOST_STACK_COPIES * first.bytes


def check_steps(first: Case, bound: int, steps: Iterable[Record]) -> None:
    """Returns only if the steps prove that no set of the case scores more than the bound."""
    stack, room = [first], room_for(first) - first.bytes
    for step in steps:
        if not stack:
            raise Invalid("the proof goes on after its end")
        case = stack.pop()
        parts = case.after(step, bound)
        if (room := room + case.bytes - sum(part.bytes for part in parts)) < 0:
            raise Unreadable("the proof keeps too many cases open at once")
        stack += parts
    if stack:
        raise Invalid(f"the proof ends with {counted(len(stack), 'case')} still open")
