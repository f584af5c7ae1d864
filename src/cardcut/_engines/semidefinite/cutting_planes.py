"""The work on one node: rounds of descent and new cuts, until it is pruned or that looks far off.

The multipliers move after every few iterations, long before the vectors have settled. That is much
the quickest way down, but the estimate of the bound then runs ahead of what can be proved. So when
the estimate says that the node may be pruned, the descent is *polished*: it gets more iterations,
under softer penalties. If that lifts the estimate, the node goes on more carefully, and expects
the same *correction* next time.
"""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

from cardcut._algorithms.tailing_off import TailingOff
from cardcut._engines.semidefinite import NAME
from cardcut._engines.semidefinite.relaxation import Relaxation
from cardcut._model.run import Run, Stage, Steps

SEPARATIONS_PER_ROUND = 3
MOST_SLOWDOWN = 3  # failed polishes double the iterations between separations, up to this factor
MOST_POLISHES = 6  # for one bound
POLISH_ITERATIONS = 5  # times those between two separations
SOFTENING, MOST_SOFTENINGS = 0.35, 2  # the first polishes each multiply the penalties by this
CORRECTION_MARGIN = 0.5  # of a typical cost, added to the correction that a failure has shown
CORRECTION_DECAY = 0.8  # a bound that prunes multiplies the expected correction by this
TIE_SHARE = 0.002  # of a typical cost; an estimate as near as this to the cutoff counts as a tie
FIRST_REPORT = 2  # the round in which the root first takes a safe bound for the run to show
OPENING_ROUNDS = 8  # the bounds before this one say little about where the root will get
MOST_ROUNDS_UNREPORTED = 16  # it does so again whenever the rounds have doubled, or after so many


class Schedule(NamedTuple):
    iterations: int  # between two separations
    window: int  # with the horizon, in rounds, for tailing off
    horizon: int
    triangle_rounds: int = 0  # before longer cuts are sought


# Up to so many vertices, the schedules of the root and of other nodes. On more than 300, branching
# is hopeless, so the root gets many more rounds.
SCHEDULES = (
    (130, Schedule(4, 3, 20, 1), Schedule(4, 2, 7)),
    (300, Schedule(6, 3, 20, 1), Schedule(6, 2, 6)),
    (math.inf, Schedule(8, 6, 2000, 4), Schedule(8, 2, 10)),
)


class DenseCuttingPlanes:
    """One worker's loop, which carries the correction from node to node."""

    def __init__(self, run: Run) -> None:
        self.run, self.correction = run, 0.0

    def work_on(
        self,
        relaxation: Relaxation,
        root: bool,
        prunes: Callable[[int], bool],
        heuristic: Callable[[], Steps],
    ) -> Steps:
        """Passes each safe bound to `prunes`, which says whether the node is pruned."""
        schedule = next(
            at_root if root else below
            for most, at_root, below in SCHEDULES
            if relaxation.size <= most
        )
        # Other threads have nothing to do until the root has branched.
        horizon = schedule.horizon // (2 if root and self.run.limits.threads > 1 else 1)
        tailing_off = TailingOff(schedule.window, horizon, 1 + root)
        typical, origin = relaxation.form.unit / 4, self.run.cutoff
        slowdown, correction, next_report = 1, self.correction, FIRST_REPORT
        while True:
            opening = root and tailing_off.rounds < OPENING_ROUNDS
            self.run.stages[NAME] = Stage.OPENING if opening else Stage.ONGOING
            only_triangles = tailing_off.rounds < schedule.triangle_rounds
            for separation in range(SEPARATIONS_PER_ROUND):
                if separation or tailing_off.rounds:
                    yield relaxation.separate(only_triangles)
                yield from relaxation.descend(slowdown * schedule.iterations)
            excess = relaxation.excess(self.run.cutoff + 1)
            # With finely graded weights, a tie keeps a margin that only fixing vertices removes.
            if abs(excess) < TIE_SHARE * typical and not root:
                return
            hopeful = excess + correction < 0
            left = max(excess + correction, correction / 2)
            ending = tailing_off.detected(relaxation.excess(origin), left)
            if report := root and tailing_off.rounds == next_report:
                next_report += min(next_report, MOST_ROUNDS_UNREPORTED)
                yield from heuristic()
            if not (hopeful or ending or report):
                continue
            if (yield from self._polish(relaxation, schedule, prunes, refine=ending or report)):
                self.correction = correction * CORRECTION_DECAY
                return
            if ending and (not hopeful or slowdown == MOST_SLOWDOWN):
                yield from heuristic()
                return
            if hopeful:
                polished = max(relaxation.excess(self.run.cutoff + 1), 0)
                correction = max(polished - excess, 0) + CORRECTION_MARGIN * typical
                slowdown = min(MOST_SLOWDOWN, 2 * slowdown)

    def _polish(
        self,
        relaxation: Relaxation,
        schedule: Schedule,
        prunes: Callable[[int], bool],
        refine: bool,
    ) -> Generator[float, None, bool]:
        """Whether the node is pruned. With `refine`, it gets a bound even if it is not."""
        for polish in range(MOST_POLISHES):
            if polish < MOST_SOFTENINGS:
                relaxation.soften(SOFTENING)
            yield from relaxation.descend(POLISH_ITERATIONS * schedule.iterations)
            cutoff = self.run.cutoff
            hopeful = relaxation.excess(cutoff + 1) < 0
            last = not hopeful or polish == MOST_POLISHES - 1
            if (hopeful or refine) and prunes(
                (yield from relaxation.bound(cutoff, refine and last))
            ):
                return True
            if last:
                break
        return False
