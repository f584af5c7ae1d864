"""One search for a question's best set. It starts afresh where rounding proves too coarse."""

import math
import time
from collections.abc import Sequence
from contextlib import nullcontext

from cardcut._api.methods import PUBLISHED, refuse_conditions
from cardcut._api.question import Question
from cardcut._api.sizes import Size
from cardcut._api.watching import Watcher
from cardcut._errors import Infeasible, NoSetInTime
from cardcut._model import tuning
from cardcut._model.run import Algorithm, Limits, Run
from cardcut._native.arrays import Array
from cardcut._result import Decision, Interrupted, Result, Status

_NO_SIMPLE_CLASH = "the search proved that the conditions cannot all be met"


class Search:
    def __init__(
        self,
        question: Question,
        k: Size,
        limits: Limits,
        method: str,
        watcher: Watcher,
        start: Array | None = None,
    ) -> None:
        self.question, self.sizes = question, question.allowed(k)
        self.method, self.watcher = method, watcher
        self.interrupted = self._out_of_memory = False
        self.run = run = self._begin(question, limits, start)
        refuse_conditions(method, run.root)
        may_look = not run.has_set and run.seconds_left > -tuning.READING_GRACE_SECONDS
        self._clash = question.clashes.find(self.sizes) if may_look else None
        if self._clash:
            run.close("reduction")

    def _begin(self, question: Question, limits: Limits, start: Array | None) -> Run:
        run = question.begin(self.sizes, limits, start, self.method not in PUBLISHED)
        self.watcher.watch(question, run)
        return run

    def drive(self, engine: Algorithm, target: float | None = None) -> None:
        """Search until the best set is known or, with a target, until that is decided."""
        keeper = self.watcher.keeper
        try:
            with keeper.saving_at_the_end() if keeper else nullcontext():
                self._drive(engine, target)
        except KeyboardInterrupt:  # while the checkpoint was written
            self.interrupted = True

    def _drive(self, engine: Algorithm, target: float | None) -> None:
        try:
            self._drive_once(engine, target)
            while not self.question.scoring.exact and self._refine(engine, target):
                self._drive_once(engine, target)
        except KeyboardInterrupt:
            self.interrupted = True
        except MemoryError:  # the frames that held the memory are gone once this block is left
            self._out_of_memory = True

    @staticmethod
    def together(searches: "Sequence[Search]", limits: Limits, engine: Algorithm) -> None:
        """Drive the searches of one question at several sizes, which share their work."""
        from cardcut._search.profile import Profile

        if searches:
            Profile([search.run for search in searches], limits).settle(engine, searches[0].method)

    def _drive_once(self, engine: Algorithm, target: float | None, early: bool = True) -> None:
        """With `early`, a set that may reach the target or that allows clipping ends the run."""
        run, scoring = self.run, self.question.scoring
        run.goal = scoring.coarse_from() if early else math.inf
        if target is not None:
            least = scoring.least_score(target)
            run.raise_cutoff(min(least - 1, run.bound))
            run.goal = min(run.goal, least) if early else math.inf
        run.drive(engine(run.root, run))

    def _refine(self, engine: Algorithm, target: float | None) -> bool:
        """Go on with a finer scoring if that is needed and possible; returns whether it is."""
        for last in (False, True):
            run = self.run
            if (
                not (run.finished and run.has_set)
                or run.seconds_left <= 0
                or self._answered(target)
            ):
                return False
            best = self.question.in_graph(run.best.vertices)
            if finer := self.question.refined(best, last or run.bound <= run.cutoff):
                fresh = self._begin(finer, run.limits, best)
                fresh.notes, fresh.stats = run.notes, run.stats
                self.question, self.run = finer, fresh  # together, so Ctrl-C never finds them apart
                return True
            if not last:
                self._drive_once(engine, target, early=False)
        return False

    def _answered(self, target: float | None) -> bool:
        if target is not None:
            return self.decided(target) is not None
        return self._result().status in (Status.OPTIMAL, Status.GAP_LIMIT)

    def decided(self, target: float) -> bool | None:
        run, scoring = self.run, self.question.scoring
        if run.has_set:
            value = scoring.value(self.question.in_graph(run.best.vertices), run.best.value)
            if scoring.sign * value >= scoring.sign * target:
                return True
        is_settled = run.is_infeasible or not run.root.has_choice
        return False if is_settled or run.bound < scoring.least_score(target) else None

    def result(self) -> Result:
        """Raises the reason if there is no set."""
        self._add_the_obvious()
        if not self.run.has_set:
            raise self.failure()
        return self._result()

    def has_result(self) -> bool:
        """For a search that has ended."""
        if not self.run.has_set:
            self._add_the_obvious()
        return self.run.has_set

    def failure(self) -> Exception:
        """Why there is no set."""
        if self.run.is_infeasible:
            return Infeasible(f"no set is allowed: {self._clash or _NO_SIMPLE_CLASH}")
        if self._out_of_memory:
            return MemoryError("the memory ran out before an allowed set was found")
        if self.run.seconds_left > 0:
            return NoSetInTime(f"the method {self.method} found no allowed set; there may be one")
        return NoSetInTime("no allowed set was found within the time limit; there may be one")

    def interruption(self) -> Interrupted:
        return Interrupted(self.result() if self.has_result() else None)

    def decision(self, target: float) -> Decision:
        if not self.has_result():
            return self._decision_without_set(target)
        result, answer = self.result(), self.decided(target)
        return Decision(
            answer=answer,
            vertices=result.vertices if answer else None,
            value=result.value,
            bound=result.bound,
            tolerance=result.tolerance,
            seconds=result.seconds,
            method=self.method,
            stats=result.stats,
            k=result.k,
            notes=result.notes,
            assignment=result.assignment if answer else None,
        )

    def _decision_without_set(self, target: float) -> Decision:
        run, question = self.run, self.question
        reasons = [str(self.failure())] if run.is_infeasible else []
        return Decision(
            answer=self.decided(target),
            vertices=None,
            value=None,
            bound=None if run.is_infeasible else question.scoring.value_bound(run.bound),
            tolerance=0.0,
            seconds=time.monotonic() - self.watcher.began,
            method=self.method,
            stats=dict(run.stats),
            notes=(*question.graph.notes, *run.notes, *reasons),
        )

    def _result(self) -> Result:
        stop = Status.MEMORY_LIMIT if self._out_of_memory else Status.TIME_LIMIT
        stop = Status.INTERRUPTED if self.interrupted else stop
        return self.question.result(self.run, self.method, self.watcher.began, stop)

    def _add_the_obvious(self) -> None:
        """However early a search ends, its set and its bound are no worse than the trivial ones.

        A published method is never credited with a set or a proof that it did not find.
        """
        if (run := self.run).bound <= run.cutoff and not run.limits.gap:
            return
        side = run.root.smaller_side()
        bound = min(self.question.scoring.ceiling, side.potential_bound())
        if self.method in PUBLISHED:
            proved = run.best.value if run.finished else run.cutoff
            bound = max(bound, proved + run.granularity)
        elif not run.finished:
            from cardcut._heuristics.sweep import swept_set

            run.offer(side, side.promising_set())
            run.offer(side, swept_set(side))
        run.tighten(bound, "reduction")
        run.bound = min(run.bound, bound)  # unlike an engine's, it holds below the cutoff too
