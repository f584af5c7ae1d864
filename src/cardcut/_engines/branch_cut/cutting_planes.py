"""The cutting-plane loop: rounds of solving an LP and adding cuts. The prover shares it."""

from collections.abc import Callable, Generator

import numpy as np

from cardcut._algorithms.tailing_off import TailingOff
from cardcut._engines.branch_cut.relaxation import MOST_CUT_AGE, ROUND_ITERATIONS, Relaxation
from cardcut._engines.branch_cut.separation import separate
from cardcut._model.run import Run

ROOT_TAILING_OFF, NODE_TAILING_OFF = (6, 30), (2, 5)  # the window and the horizon, in rounds
TILTED_ROOT_HORIZON = 80  # while the costs are tilted, the core shrinks and rounds get cheaper
# At the root, the first rounds lack cuts more than they lack accuracy.
FIRST_ROOT_ITERATIONS, ROOT_ITERATION_GROWTH = 30, 2.5  # the latter from round to round
MOST_LP_ENTRIES = 20_000_000  # a node with more coefficients in its cuts branches
REBUILD_SHARE = 0.15  # of the vertices, which must be fixed for a smaller LP to pay


class CuttingPlanes:
    """The loop of one node, which goes on where it was when the LP is made anew."""

    def __init__(
        self,
        run: Run,
        random: np.random.Generator,
        root: bool,
        threads: Callable[[], int] = lambda: 1,
        most_entries: int = MOST_LP_ENTRIES,
    ) -> None:
        """`threads` says how many of them the node may use at the moment."""
        self._run, self._random, self._root, self._threads = run, random, root, threads
        self._tailing_off = TailingOff(*(ROOT_TAILING_OFF if root else NODE_TAILING_OFF))
        self._origin = run.cutoff  # large offsets must cancel before anything becomes a float
        self._most_entries, self.ending = most_entries, False

    @property
    def rounds(self) -> int:
        return self._tailing_off.rounds

    def work_on(
        self,
        lp: Relaxation,
        cutoff: Callable[[], int],
        is_done: Callable[[], Generator[float, None, bool]],
    ) -> Generator[float, None, bool]:
        """`is_done` looks at the LP after each solve. False if the bound tails off before that."""
        while True:
            iterations = int(FIRST_ROOT_ITERATIONS + ROOT_ITERATION_GROWTH * self.rounds)
            iterations = iterations if self._root else ROUND_ITERATIONS
            yield from lp.solve(iterations, cutoff(), self._threads())
            if self._root and lp.tilt.strength:
                self._tailing_off.horizon = TILTED_ROOT_HORIZON
            level = lp.instance.offset - self._origin + lp.best.value
            self.ending = self._tailing_off.detected(level, level - (cutoff() + 1 - self._origin))
            self.ending |= len(lp.cuts.variables) > self._most_entries
            if (yield from is_done()):
                return True
            if self.ending:
                return False
            cuts = yield from separate(lp, self._random, self._threads())
            lp.renew_cuts(cuts, MOST_CUT_AGE)
            self._run.stats["cuts"] += len(cuts.rhs)
