"""A proof while it is written: the one interface between the searches and the file."""

import gzip
import json
import time
from collections.abc import Callable
from typing import IO, NamedTuple

import numpy as np

from cardcut._checker.cuts import needs_version_4
from cardcut._checker.reading import MOST_LINE_BYTES, Record, Unreadable
from cardcut._checker.rules import Case, room_for
from cardcut._native.arrays import Array

COMPRESSION = 1  # of gzip; higher levels take far longer, and gain little on digits
# Making, checking and packing a last step takes about so long, with room to spare: at least, for
# each pair and free vertex of its case, and for each number in its multipliers.
ENDING_SECONDS, CASE_SECONDS, NUMBER_SECONDS = 0.02, 4e-7, 1.5e-6
NO_NUMBERS = np.empty(0, np.int64)


class Mark(NamedTuple):
    """A proof as it was at some time."""

    length: int  # in bytes
    cases: list[Case]  # that were open
    needs_version_4: bool


class _Ending(NamedTuple):
    """A way to end early: return to a mark, and close the one case that was open then."""

    bound: float  # about what that would prove
    mark: Mark
    multipliers: Callable[[], Record]
    numbers: int = 0  # about how many they hold

    @property
    def case(self) -> Case:
        return self.mark.cases[0]

    @property
    def seconds(self) -> float:
        size = len(self.case.free) + len(self.case.score.pair)
        return ENDING_SECONDS + CASE_SECONDS * size + NUMBER_SECONDS * self.numbers


class Proof:
    """The steps go to a scratch file, since the claim that precedes them is known only at the end.

    A step that holds for one bound holds for every higher one, so the bound may rise on the way.
    """

    def __init__(self, first: Case, scratch: IO[bytes], deadline: float) -> None:
        self._deadline = deadline
        self._scratch, self._open, self._room = scratch, [first], room_for(first)
        self.needs_version_4 = False
        self._plain = self._ending = _Ending(first.estimate({}).bound, self.mark(), dict)

    @property
    def is_whole(self) -> bool:
        return not self._open

    @property
    def has_time(self) -> bool:
        """Whether the search may go on, and still leave time to end early."""
        return time.monotonic() + self._ending.seconds < self._deadline

    @property
    def case(self) -> Case:
        """The one that the next step is about."""
        return self._open[-1]

    def narrow(self, bound: int, multipliers: Record, least_share: float = 0.0) -> Case | None:
        """Close the case if the multipliers can, and else fix what they can. Returns what is left.

        Nothing is fixed unless that takes more than `least_share` of the free vertices.
        """
        case = self.case
        if not case.sizes:
            self._write({"rule": "close"})
            return None
        estimate, goal = case.estimate(multipliers), case.goal(bound)
        if estimate.bound < goal:
            self._write({"rule": "close", **multipliers})
            return None
        zeros, ones = estimate.rules_out(True, goal), estimate.rules_out(False, goal)
        if np.count_nonzero(zeros | ones) <= least_share * len(case.free):
            return case
        listed = {"in": case.free[ones].tolist(), "free": case.free[~(zeros | ones)].tolist()}
        part = case.fixing(case.free[ones], case.free[zeros & ~ones])
        self._write({"rule": "fix", **listed, **multipliers}, part)
        return part

    def split(self, place: int, dominated: Array = NO_NUMBERS) -> None:
        """On a free vertex, given like the others by its place. The part with it comes next."""
        free = self.case.free
        step: Record = {"rule": "split", "vertex": int(free[place])}
        if len(dominated):
            step["dominated"] = free[dominated].tolist()
        self.take(step)

    def mirror(self, place: int) -> None:
        self.take({"rule": "mirror", "vertex": int(self.case.free[place])})

    def take(self, step: Record) -> None:
        """A step that does not depend on the bound."""
        self._write(step, *self.case.after(step, 0))

    def mark(self) -> Mark:
        return Mark(self._scratch.tell(), self._open, self.needs_version_4)

    def return_to(self, mark: Mark) -> None:
        """Take back all later steps. No way to end early may have been noted since."""
        length, self._open, self.needs_version_4 = mark
        self._scratch.seek(length)
        self._scratch.truncate()

    def could_end(self, bound: float, multipliers: Callable[[], Record], numbers: int) -> None:
        """Note that multipliers, which are made only if needed, give about this bound."""
        if len(self._open) == 1 and bound <= self._ending.bound:
            ending = _Ending(bound, self.mark(), multipliers, numbers)
            if time.monotonic() + ending.seconds < self._deadline:
                self._ending = ending

    def end_early(self, bound: int) -> int:
        """Make the proof whole, for the least bound from `bound` on that is at hand."""
        try:
            return self._end(self._ending, bound)
        except Unreadable:  # the step is too large for the format
            return self._end(self._plain, bound)

    def _end(self, ending: _Ending, bound: int) -> int:
        step = {"rule": "close", **ending.multipliers()}
        estimate, (offset, granularity) = ending.case.estimate(step).bound, ending.case.lattice
        bound = max(bound, estimate - (estimate - offset) % granularity)
        self.return_to(ending.mark)
        self._write(step)
        return bound

    def _write(self, step: Record, *parts: Case) -> None:
        still_open = [*self._open[:-1], *parts]
        if sum(case.bytes for case in still_open) > self._room:
            raise Unreadable("the proof keeps too many cases open at once")
        self._scratch.write(packed(step))
        self._open = still_open
        self.needs_version_4 |= needs_version_4(step)


def packed(record: Record) -> bytes:
    """One line as a gzip member. Members in a row are one gzip file."""
    line = json.dumps(record, separators=(",", ":")).encode() + b"\n"
    if len(line) > MOST_LINE_BYTES:
        raise Unreadable(f"a line would be longer than {MOST_LINE_BYTES:,} bytes")
    return gzip.compress(line, COMPRESSION, mtime=0)
