"""The table of a sweep, and the steps that update it in place.

The table has an entry for each assignment of the slots' holders (see `plan`). Going forwards, that
is the most that the vertices which have passed can add to it. At its step a vertex v hands its slot
to its heir w. Let g be v's linear term less its pairs to the other holders that are taken, and p
its pair to w. Two entries that differ only in that slot then become

    new[w] = max(old[0], old[1] + g − p·w).

Going backwards, an entry is the most that the holders and all later vertices are worth, and

    new[v] = max(old[0] + g·v, old[1] + (g − p)·v).

All of v's later neighbours are holders or its heir, so each term is counted exactly once.

High slots are left out while their holders have no neighbour that has passed. The forward table
does not depend on those holders, and the backward one keeps the better of their two values.

A large table would be read from memory for every step. So the steps are taken in *stages* that
change only a few slots, the *rows*. With some others, the *lanes*, these span a *block* that fits
into the cache. Each block is copied out, taken through the whole stage a row at a time with vector
instructions, and copied back.
"""

from collections.abc import Iterator

import cython
import numpy as np
from cython.cimports.cardcut._native.primitives import Long, Longs, Whole

from cardcut._engines.sweep.plan import Plan, number_type
from cardcut._model import tuning
from cardcut._model.instance import Instance
from cardcut._model.run import Steps
from cardcut._native.arrays import Array

ROW_SLOTS, LANE_SLOTS = 8, 8  # at most
MOST_STAGE_STEPS = 64
ENTRY_EFFORT, BYTE_EFFORT = 1.8e-10, 7e-11  # of a step, per entry and per byte of the table
PIECE_ENTRY_EFFORT = 1e-9  # of one plain pass over an entry
STAGE_EFFORT = 1e-4  # of preparing one


def effort_per_entry(instance: Instance) -> float:
    """Of one step."""
    return ENTRY_EFFORT + BYTE_EFFORT * number_type(instance).itemsize


def pieces(length: int) -> Iterator[slice]:
    """Each is short enough for one step."""
    return (
        slice(at, at + tuning.STEP_OPERATIONS) for at in range(0, length, tuning.STEP_OPERATIONS)
    )


class Table:
    def __init__(self, instance: Instance, plan: Plan, backwards: bool) -> None:
        self.plan, self.backwards, self.height = plan, backwards, 0
        self.entries = np.zeros(1 << plan.width, number_type(instance))
        self.terms = instance.restrict(plan.order).terms  # numbered by step
        self.effort = effort_per_entry(instance)

    def take(self, steps: range) -> Steps:
        for stage in self._stages(steps[::-1] if self.backwards else steps):
            yield from self.resize(int(self.plan.heights[stage].max()))
            yield from self._take_stage(stage)

    def resize(self, height: int) -> Steps:
        """The table is the first 2**height of the entries."""
        while self.height != height:
            grows = self.height < height
            lower, upper = self.entries[: 1 << (self.height + grows)].reshape(2, -1)
            for piece in pieces(len(lower)):
                if grows:
                    upper[piece] = lower[piece]
                else:
                    np.maximum(lower[piece], upper[piece], out=lower[piece])
                yield PIECE_ENTRY_EFFORT * len(lower[piece])
            self.height += 1 if grows else -1

    def _stages(self, steps: range) -> Iterator[list[int]]:
        stage, slots = list[int](), set[int]()
        for step in steps:
            slots.add(self.plan.slots[step])
            if len(slots) > ROW_SLOTS or len(stage) == MOST_STAGE_STEPS:
                yield stage
                stage, slots = [], {self.plan.slots[step]}
            stage.append(step)
        if stage:
            yield stage

    def _take_stage(self, stage: list[int]) -> Steps:
        slots, width, kind = self.plan.slots, self.height, self.entries.dtype
        pairs = np.zeros((len(stage), width), np.int64)  # of each step, to the slots' holders
        starts, neighbours = self.terms.adjacency
        for i, step in enumerate(stage):
            at = starts[step] + np.flatnonzero(neighbours[starts[step] : starts[step + 1]] > step)
            pairs[i, slots[neighbours[at]]] = self.terms.pair[at]
        own = np.arange(len(stage)), slots[stage]
        to_heir, pairs[own] = pairs[own], 0
        rows = np.unique(slots[stage])
        lanes, blocks = np.split(np.setdiff1d(np.arange(width), rows), [LANE_SLOTS])
        lane_places, row_places, block_places = (
            _subset_sums(1 << s) for s in (lanes, rows, blocks)
        )
        lane_gains, row_gains, block_gains = (
            _subset_sums(-pairs[:, s]) for s in (lanes, rows, blocks)
        )
        lane_gains = (lane_gains + self.terms.linear[stage, None]).astype(kind)
        strides = 1 << np.searchsorted(rows, slots[stage])
        block = np.empty((len(row_places), len(lane_places)), kind)
        each, spent = self.effort * len(stage) * block.size, STAGE_EFFORT
        for place, gains in zip(block_places, block_gains.T, strict=True):
            _copy(self.entries[place:], block, row_places, lane_places, False)
            _steps(block, lane_gains, row_gains + gains[:, None], to_heir, strides, self.backwards)
            _copy(self.entries[place:], block, row_places, lane_places, True)
            if (spent := spent + each) > tuning.STEP_OPERATIONS * tuning.OPERATION_EFFORT:
                yield spent
                spent = 0.0
        yield spent


def _subset_sums(terms: Array) -> Array:
    """Along the last axis; term i is in the sums whose index has bit i."""
    columns = terms.T
    sums = np.zeros((1, *columns.shape[1:]), np.int64)
    for column in columns:
        sums = np.concatenate([sums, sums + column])
    return np.ascontiguousarray(sums.T)


def _copy(
    table: Whole[::1], block: Whole[:, ::1], rows: Longs, lanes: Longs, back: cython.bint
) -> None:
    row: Long
    lane: Long
    with cython.nogil:
        for row in range(len(rows)):
            first: Long = rows[row]
            if back:
                for lane in range(len(lanes)):
                    table[first + lanes[lane]] = block[row, lane]
            else:
                for lane in range(len(lanes)):
                    block[row, lane] = table[first + lanes[lane]]


def _steps(
    block: Whole[:, ::1],
    lane_gains: Whole[:, ::1],
    row_gains: Long[:, ::1],
    to_heir: Longs,
    strides: Longs,
    backwards: cython.bint,
) -> None:
    """A step's g is the sum of a lane's gain and a row's. Its slot is the rows' bit `stride`."""
    step: Long
    row: Long
    lane: Long
    without: Whole
    taken: Whole
    with cython.nogil:
        for step in range(len(strides)):
            p: Whole = to_heir[step]
            for row in range(block.shape[0]):
                other: Long = row ^ strides[step]
                if other < row:
                    continue
                row_gain: Whole = row_gains[step, row]
                if backwards:
                    for lane in range(block.shape[1]):
                        without, taken = block[row, lane], block[other, lane]
                        block[row, lane] = max(without, taken)
                        taken -= p
                        block[other, lane] = max(without, taken) + lane_gains[step, lane] + row_gain
                else:
                    for lane in range(block.shape[1]):
                        without = block[row, lane]
                        taken = block[other, lane] + lane_gains[step, lane] + row_gain
                        block[row, lane] = max(without, taken)
                        taken -= p
                        block[other, lane] = max(without, taken)
