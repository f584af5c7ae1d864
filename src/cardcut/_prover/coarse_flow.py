"""A flow of small integers that closes a case, given a price that does.

The engine's flows have a dozen digits on every edge, and rounding them would cost more than a node
can spare. So a maximum flow is found afresh in a coarse *quantum*, at first about the price itself.
The quantum shrinks until the bound suffices. Most flows then take a few bits for each edge.

Amounts here are twice those of the score: a pair q is an edge of weight q, and a vertex's field is
minus twice its potential (see `cut_form`, and `parametric_cut` for the bound).
"""

import math
from collections.abc import Generator
from fractions import Fraction

import numpy as np

from cardcut._algorithms.parametric_cut import FLOW_OPERATION_EFFORT
from cardcut._checker.polynomial import times
from cardcut._checker.reading import Record
from cardcut._checker.rules import Case
from cardcut._model import tuning
from cardcut._native.arrays import Array
from cardcut._native.contraction import mirror_entries
from cardcut._native.max_flow import FREE, Network
from cardcut._prover.instances import rows_of

REFINEMENT = 4  # from one quantum to the next
MOST_QUANTA = 2**60  # in all weights, fields and prices together, which keeps sums in 64 bits


def coarse_flow(case: Case, bound: int, price: Fraction) -> Generator[float, None, Record]:
    """Multipliers for a case without negative pairs. They are empty if none were found."""
    if not case.sizes or not len(case.score.pair):
        return {}
    adjacency, order = rows_of(case)
    mirror, size = mirror_entries(adjacency), len(case.free)
    weight, field = np.tile(case.score.pair, 2)[order], -2 * case.score.linear
    np.subtract.at(field, adjacency.neighbours, weight)
    fixed, mass = np.full(size, FREE, np.uint8), np.ones(size, np.int64)
    budget = 2 * (case.score.constant - case.goal(bound))
    total = int(weight.sum()) + int(np.abs(field).sum()) + abs(price) * size
    divisor = int(np.gcd.reduce(np.append(weight, field)))
    quantum = _quantum(abs(price) or Fraction(int(np.median(weight))), divisor)
    while total < MOST_QUANTA * quantum:
        capacity, flow = _in_quanta(weight, quantum), np.zeros(len(weight), np.int64)
        network = Network(adjacency, mirror, capacity, _in_quanta(field, quantum), mass)
        whole_price = round(price / quantum)
        enough = math.floor(budget / quantum) + 1 - whole_price * case.sizes[0 if price > 0 else -1]
        if (yield from _reaches(network, flow, fixed, whole_price, enough)):
            by_pair = np.empty_like(flow)
            by_pair[order] = flow
            numbers = by_pair[len(case.score.pair) :].tolist()
            return {"scale": quantum.denominator, "flows": [quantum.numerator, *numbers]}
        quantum = _quantum(quantum / REFINEMENT, divisor)
    return {}


def _reaches(
    network: Network, flow: Array, fixed: Array, price: int, enough: int
) -> Generator[float, None, bool]:
    """Augment the flow until its priced bound is `enough`, or can rise no more."""
    ended = False
    while (missing := enough - network.priced_bound(flow, fixed, price)) > 0 and not ended:
        ended = network.augment(flow, min(missing, MOST_QUANTA), price > 0, tuning.STEP_OPERATIONS)
        yield network.operations * FLOW_OPERATION_EFFORT
        network.operations = 0
    return missing <= 0


def _quantum(near: Fraction, divisor: int) -> Fraction:
    """A multiple of the weights' common divisor, or a part of it, in which they are exact."""
    if near >= divisor:
        return Fraction(divisor * round(near / divisor))
    return Fraction(divisor, round(divisor / near))


def _in_quanta(amounts: Array, quantum: Fraction) -> Array:
    """Rounded down, which can only lower a cost."""
    return (times(amounts, quantum.denominator) // quantum.numerator).astype(np.int64)
