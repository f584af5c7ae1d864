"""The semidefinite relaxation at low rank, solved by coordinate descent.

Each sign of the `form` becomes a unit vector, and the anchor is the first axis. The *energy* sᵀAs
becomes a sum of inner products, which we minimise. A *sweep* turns every vector in turn against its
gradient. That is the mixing method of Wang, Chang and Kolter (2017), "The Mixing method: low-rank
coordinate descent for semidefinite programming with diagonal constraints". We turn further than
the best angle, as in successive over-relaxation, and add the size.

The size asks that the sum of the vectors lie within `leeway` of `centre` times the anchor. An
augmented Lagrangian enforces it. Its multiplier, the *price*, is a vector too: with a number alone,
the vectors would escape it at right angles to the anchor.

Nothing here is a bound. The energy only forecasts one, and the vectors guide `safe_bound`.
"""

from collections.abc import Generator, Iterator

import cython
import numpy as np
from cython.cimports.cardcut._native.mixing import RANK, combine_vectors, mix_vectors
from cython.cimports.cardcut._native.primitives import Doubles, Floats, Ints, Longs

from cardcut._engines.sparse_sdp.form import Form
from cardcut._model.run import Steps
from cardcut._model.steps import on_threads
from cardcut._native.arrays import Array
from cardcut._native.clock import CHUNK, checkpoint, chunks

OVERSHOOT = 0.8  # a vector turns so much further than would be best for it alone
PENALTY = 8.0  # on the size, in units of the price that would move the vectors' sum by 1
REVIEW_SWEEPS = 4  # the penalty is doubled if so many sweeps have not halved the size's error,
TOLERATED_MISS = 0.002  # unless that is below this part of the vertices,
MOST_PENALTY_GROWTH = 64  # or the penalty has grown so many times already
PRICE_STEP = 0.7  # after a sweep, the price takes over this part of the penalty's pull
LEAST_STIFFNESS = 0.1  # of a vertex, relative to the mean; lighter ones would set the penalty alone
ENTRY_EFFORT, VERTEX_EFFORT = 5e-9, 6e-8  # of a sweep
STEP_EFFORT = 0.003  # a sweep is cut into stretches of vertices that take about this long
STRETCHES_PER_THREAD = 2  # with fewer, starting a thread does not pay


def _random_vectors(count: int, random: np.random.Generator) -> Array:
    vectors = np.empty((count, RANK), np.float32)
    for first, end in chunks(count, CHUNK // RANK):
        some = random.random(dtype=np.float32, out=vectors[first:end])
        some -= 0.5
        some /= np.sqrt(np.einsum("ij,ij->i", some, some))[:, None]
    return vectors


class Mixing:
    def __init__(self, form: Form, random: np.random.Generator) -> None:
        self.form, self.random = form, random
        self.vectors = _random_vectors(form.size, random)
        self.price = np.zeros(RANK)
        if not form.leeway:
            self.price[0] = -np.quantile(form.field, form.instance.least / form.size)
        self.stiffness = np.zeros(form.size)  # the gradients' lengths, as `measure` left them
        self.sweeps = 0

        # Each array has a spare entry, so that an empty row has an address too.
        self._neighbours = np.append(form.adjacency.neighbours, np.int32(0))
        self._weights = np.append(form.weights.astype(np.float32), np.float32(0))
        self._field = form.field.astype(np.float32)
        checkpoint()
        self._surplus = self.vectors.sum(axis=0, dtype=np.float64)  # the sum, less its target
        self._surplus[0] -= form.centre
        self._slack = np.zeros(RANK)  # the part of the surplus that the leeway allows
        checkpoint()
        lengths = np.sqrt(form.adjacency.row_sums(form.weights**2))
        lengths = np.maximum(lengths, LEAST_STIFFNESS * (lengths.mean() or 1))
        self._penalty = PENALTY / (1 / lengths).sum() * (not form.instance.size_is_free)
        self._most_penalty = MOST_PENALTY_GROWTH * self._penalty
        self._missed = float(form.size)  # how far the size was off at the last review
        checkpoint()

        efforts = ENTRY_EFFORT * form.adjacency.starts + VERTEX_EFFORT * np.arange(form.size + 1)
        self.sweep_effort = float(efforts[form.size])
        firsts = np.flatnonzero(np.diff(efforts[: form.size] // STEP_EFFORT, prepend=-1)).tolist()
        self._stretches = [
            (first, end, float(efforts[end] - efforts[first]))
            for first, end in zip(firsts, [*firsts[1:], form.size], strict=True)
        ]

    def sweep(self, threads: int = 1) -> Steps:
        """Threads share the vectors without a lock. A stale one only makes a turn less exact."""
        stretches = iter(self._stretches)
        workers = max(1, min(threads, len(self._stretches) // STRETCHES_PER_THREAD))
        yield from on_threads([self._turn(stretches, workers) for _ in range(workers)])
        self.sweeps += 1
        if self._penalty:
            self._update_price(workers)

    def measure(self) -> Generator[float, None, float]:
        """Update `stiffness`, and return the energy, corrected for the size that is missed."""
        energy = 2 * (self.price @ self._surplus - self.form.leeway * np.linalg.norm(self.price))
        for first, end, effort in self._stretches:
            energy += self._measure(first, end)
            yield 2 * effort
        return float(energy)

    def _update_price(self, workers: int) -> None:
        wanted = self._surplus + self.price / self._penalty
        length = np.linalg.norm(wanted)
        if length <= self.form.leeway:
            self._slack, self.price = self._surplus.copy(), np.zeros(RANK)
        else:
            self._slack = wanted * (self.form.leeway / length)
            self.price += PRICE_STEP * self._penalty * (self._surplus - self._slack) / workers
        if self.sweeps % REVIEW_SWEEPS == 0:
            missed = float(np.linalg.norm(self._surplus - self._slack))
            if missed > max(self._missed / 2, TOLERATED_MISS * self.form.size):
                self._penalty = min(2 * self._penalty, self._most_penalty)
            self._missed = missed

    def _turn(self, stretches: Iterator[tuple[int, int, float]], workers: int) -> Steps:
        for first, end, effort in stretches:
            moved = self._mix(first, end, workers)
            self._surplus += moved
            yield effort

    def _mix(self, first: cython.int, end: cython.int, workers: int) -> Array:
        """Returns the change in the sum of the vectors.

        The workers do not see each other's changes. If each made up for the whole error in the
        size, they would overshoot it together, and diverge. So each takes its part.
        """
        vectors: Floats = self.vectors.ravel()
        starts: Longs = self.form.adjacency.starts
        neighbours: Ints = self._neighbours
        weights: Floats = self._weights
        field: Floats = self._field
        error = (self._surplus - self._slack) / workers
        price: Floats = np.float32(self.price + self._penalty * error)
        penalty: cython.float = self._penalty
        overshoot: cython.float = OVERSHOOT
        moved: Floats = np.zeros(RANK, np.float32)
        with cython.nogil:
            mix_vectors(
                cython.address(vectors[0]),
                cython.address(starts[0]),
                cython.address(neighbours[0]),
                cython.address(weights[0]),
                cython.address(field[0]),
                first,
                end,
                cython.address(price[0]),
                penalty,
                overshoot,
                cython.address(moved[0]),
            )
        return np.asarray(moved)

    def _measure(self, first: cython.int, end: cython.int) -> float:
        vectors: cython.float[:, ::1] = self.vectors
        starts: Longs = self.form.adjacency.starts
        neighbours: Ints = self._neighbours
        weights: Floats = self._weights
        field: Floats = self._field
        price: Doubles = self.price
        stiffness: Doubles = self.stiffness
        gradient: Floats = np.empty(RANK, np.float32)
        energy: cython.double = 0
        v: cython.int
        i: cython.int
        for v in range(first, end):
            combine_vectors(
                cython.address(gradient[0]),
                cython.address(vectors[0, 0]),
                cython.address(neighbours[starts[v]]),
                cython.address(weights[starts[v]]),
                starts[v + 1] - starts[v],
            )
            gradient[0] += field[v]
            energy += field[v] * vectors[v, 0]
            square: cython.double = 0
            for i in range(RANK):
                energy += gradient[i] * vectors[v, i]
                square += (gradient[i] + price[i]) * (gradient[i] + price[i])
            stiffness[v] = square
        self.stiffness[first:end] **= 0.5
        return energy
