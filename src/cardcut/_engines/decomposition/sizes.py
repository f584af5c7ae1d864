"""Tree decomposition, for one size or many at once.

The textbook dynamic program keeps a row of sizes for every assignment of a bag, and outgrows memory
near width 15. So we first relax the size with a Lagrange multiplier λ, the *price*. A set's *priced
value* is its value minus λ times its size, and the best priced value P needs only one number for
each assignment (see `tables`). Whatever λ is, no set of k vertices is worth more than P + λk.

The best λ for k is the slope at k of the concave hull of value against size. We take the slope
between the two known hull points around k, and each P gives a new point or confirms that slope. For
a range of sizes, k is the one that is nearest to the size of the best set of all.

If a gap remains, sizes are counted, but only for the sets whose priced value is within a slack of P
(see `counts`). That either finds the best set of size k, or shows that it lies more than the slack
below the bound. The slack widens until k is settled, and the same rows serve all other sizes. The
price is a fraction and everything is scaled by its denominator, so all arithmetic is exact.
"""

import bisect
from collections.abc import Generator, Iterator, Mapping
from fractions import Fraction

import numpy as np

from cardcut._engines.decomposition import NAME
from cardcut._engines.decomposition.counts import Counts
from cardcut._engines.decomposition.plan import PASS_EFFORT, Plan, find_plan
from cardcut._engines.decomposition.tables import Tables
from cardcut._graph import weights as _weights
from cardcut._model.instance import Instance
from cardcut._model.run import Run, Steps

_MOST_PRICED = 2**59  # the cap on the sum of all priced terms' magnitudes, against overflow
LEAST_WINDOW_DIVISOR = 16  # a wider window spans at least the gap divided by this
TRACE_EFFORT_PER_VERTEX = 1e-7  # of tracing one set back through the rows


def tree_decomposition(instance: Instance, run: Run) -> Steps:
    """Ends without finishing the run if the tables would not fit."""
    if (plan := (yield from find_plan(instance, run.table_bytes))) is not None:
        yield from Sizes(instance, plan, {instance.sizes: run}).settle()


class Sizes:
    """`runs` maps ranges of sizes to the runs that want them; the instance's own is ignored."""

    def __init__(self, instance: Instance, plan: Plan, runs: Mapping[range, Run]) -> None:
        self.instance, self.runs = instance, runs
        self.tables = Tables(plan, instance.terms.linear)
        self.width, self.entries = int(plan.bits.max()) - 1, plan.entries
        self.total = sum(_weights.total_size(a) for a in (instance.terms.linear, plan.pair)) + 1
        everything = np.arange(instance.size, dtype=np.int32)
        # Sizes and values of sets on the concave hull of the profile
        self.hull = [(0, instance.offset), (instance.size, instance.value(everything))]
        self.price = Fraction(0)

    def settle(self) -> Steps:
        for sizes, run in self.runs.items():
            if not run.finished:
                run.stats["width"], k = self.width, sizes[0]
                if len(sizes) > 1:
                    best_size = yield from self._try_price(Fraction(0), sizes)
                    k = min(max(best_size, k), sizes[-1])
                yield from self._find_price(k, sizes)
                if not (yield from self._count_until_settled(sizes, run)):
                    return

    def _find_price(self, k: int, sizes: range) -> Steps:
        while not self.runs[sizes].finished:
            at = min(bisect.bisect_left(self.hull, k + 1, key=lambda p: p[0]), len(self.hull) - 1)
            (low, low_value), (high, high_value) = self.hull[at - 1 : at + 1]
            size = yield from self._try_price(Fraction(high_value - low_value, high - low), sizes)
            value = self._value(size, 0)
            if not low < size < high or value <= low_value + self.price * (size - low):
                return
            self.hull.insert(at, (size, value))

    def _try_price(self, price: Fraction, sizes: range) -> Generator[float, None, int]:
        """Bound these sizes, and return that of the set with the best priced value."""
        self.price = self._safe(price)
        yield from _efforts(self.tables.fill_inside(*self.price.as_integer_ratio()[::-1]))
        size = len(vertices := self.tables.best_set())
        if run := self.runs.get(sizes if size in sizes else range(size, size + 1)):
            run.offer(self.instance, vertices)
        self.runs[sizes].tighten(self._highest(sizes, 0), NAME)
        return size

    def _count_until_settled(self, own: range, run: Run) -> Generator[float, None, bool]:
        """False if the rows do not fit into memory."""
        scale, granularity = self.price.denominator, run.granularity
        window = 0 if len(self.runs) == 1 else granularity  # sets are sought so far below the bound
        while not run.finished:
            least = max(run.bound - window, run.cutoff + 1)
            slack = self._priced_bound(own[-1] if self.price > 0 else own[0])
            slack -= scale * (least - self.instance.offset)
            pending = {sizes: other for sizes, other in self.runs.items() if not other.finished}
            largest = max(sizes[-1] for sizes in pending)
            yield from _efforts(self.tables.fill_outside())
            most_bytes = next(iter(pending.values())).table_bytes
            room = min(most_bytes // 8, self.entries * (largest + 3))
            counts = Counts(self.tables, slack, largest, room)
            yield from _efforts(counts.fill())
            if counts.overflowed:
                return False
            values = {size: self._value(size, loss) for size, loss in counts.losses().items()}
            for sizes, other in pending.items():
                best = max(filter(values.__contains__, sizes), key=values.__getitem__, default=None)
                if best is not None and values[best] > other.cutoff:
                    other.offer(self.instance, counts.best_set(best))
                    yield self.instance.size * TRACE_EFFORT_PER_VERTEX
                other.tighten(self._highest(sizes, slack + 1), NAME)  # for the sizes not found
                other.stats["width"] = self.width
            window = max(granularity, 2 * window, (run.bound - run.cutoff) // LEAST_WINDOW_DIVISOR)
        return True

    def _highest(self, sizes: range, loss: int) -> int:
        return self._value(sizes[-1] if self.price > 0 else sizes[0], loss)

    def _priced_bound(self, size: int) -> int:
        return self.tables.best + self.price.numerator * size

    def _value(self, size: int, loss: int) -> int:
        return self.instance.offset + (self._priced_bound(size) - loss) // self.price.denominator

    def _safe(self, price: Fraction) -> Fraction:
        """A price near this one at which no sum overflows. Any price gives valid bounds."""
        most = Fraction(_MOST_PRICED // (2 * self.instance.size))
        price = max(-most, min(price, most))
        room = _MOST_PRICED / (self.total + abs(price) * self.instance.size)
        return price.limit_denominator(max(1, int(room)))


def _efforts(work: Iterator[int]) -> Steps:
    for entries in work:
        yield entries * PASS_EFFORT
