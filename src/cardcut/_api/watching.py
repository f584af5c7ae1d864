"""Progress of a running search: for the user's callback, or as a live line."""

import math
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from cardcut._api.question import Question
from cardcut._errors import InputError, quoted
from cardcut._model import tuning
from cardcut._model.pool import Pool
from cardcut._model.run import Observer, Run
from cardcut._result import Progress, relative_gap

if TYPE_CHECKING:
    from cardcut._checkpoint.keeper import Keeper

ProgressOption = Callable[[Progress], object] | bool | None
_LOG_SECONDS = 5.0  # between two lines where none can be rewritten
_TREE_EFFORT = 1.0  # after which a tree's nodes are shown
_REPORTING_SHARE = 0.05  # of the time; slow reports come the more rarely


class Watcher(Observer):
    """Reports on whichever run is at work, or else on the first that is not finished."""

    def __init__(self, progress: ProgressOption) -> None:
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise InputError(f"progress must be True or a function, not {quoted(progress)}")
        self.began = time.monotonic()
        self._line = _LiveLine() if progress is True else None
        self._callback = progress if callable(progress) else self._line
        self._watched: dict[int, tuple[Question, Run]] = {}  # by size; a fresh start replaces one
        self._due = self._last_seconds = 0.0
        self._counted: tuple[object, int, float] = None, 0, 0.0  # an incumbent, its size and value
        self._tree: Pool[Any] | None = None  # the one at work that has had the most effort
        self.keeper: Keeper | None = None  # of the checkpoint

    def watch(self, question: Question, run: Run) -> None:
        if self._callback is not None:
            self._watched[run.root.most] = question, run
            run.observers.append(self)
        if self.keeper:
            run.observe_with([*run.observers, self.keeper])

    def on_work(self, worker: Any, effort: float) -> None:
        if isinstance(worker, Pool) and worker.effort > _TREE_EFFORT:
            shown = self._tree
            if not (shown and shown.is_at_work and shown.effort > worker.effort):
                self._tree = worker

    def on_step(self, run: Run) -> None:
        if (now := time.monotonic()) < self._due or self._callback is None:
            return
        candidates = (self._watched[run.root.most], *self._watched.values())
        question, run = next((pair for pair in candidates if not pair[1].finished), candidates[0])
        if self._last_seconds > run.seconds_left > 0:  # the report would outlast the time limit
            return
        scoring, best = question.scoring, run.best
        if best is not self._counted[0]:
            vertices = question.in_graph(best.vertices)
            self._counted = best, len(vertices), scoring.value(vertices, best.value)
        _, size, value = self._counted
        bound = scoring.value_bound(min(run.bound, scoring.ceiling))
        gap = relative_gap(value, bound)
        if not run.has_set:
            value, gap = -scoring.sign * math.inf, math.inf
        nodes, done = 0, None
        if (tree := self._tree) and tree.is_at_work:
            nodes, done = tree.count, min(max(1 - tree.share_left, 0.0), 1.0)
        self._callback(Progress(size, value, bound, gap, now - self.began, nodes, done))
        self._last_seconds = time.monotonic() - now
        self._due = now + max(tuning.PROGRESS_SECONDS, self._last_seconds / _REPORTING_SHARE)

    def __enter__(self) -> "Watcher":
        return self

    def __exit__(self, *_exception: object) -> None:
        if self._line is not None:
            self._line.clear()


class _LiveLine:
    """Rewritten in place in Jupyter and on a terminal, and gone at the end. A log gets lines."""

    def __init__(self) -> None:
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        self._in_notebook = hasattr(shell, "kernel")
        self._display: Any = None
        self._width = 0
        self._logged = 0.0

    def __call__(self, state: Progress) -> None:
        figures = f"value {state.value:.10g}  bound {state.bound:.10g}  gap {state.gap:.2%}"
        if math.isinf(state.value):
            figures = f"no allowed set yet  bound {state.bound:.10g}"
        if state.share_done is not None:
            figures += f"  {state.open_nodes:,} open  ~{math.floor(100 * state.share_done)}% done"
        text = f"k {state.k}  {figures}  {state.seconds:.0f} s"
        if self._in_notebook or sys.stderr.isatty():
            self._rewrite(text)
        elif state.seconds >= self._logged + _LOG_SECONDS:
            self._logged = state.seconds
            _write(f"{text}\n")

    def clear(self) -> None:
        if self._width:
            self._rewrite("")

    def _rewrite(self, text: str) -> None:
        if not self._in_notebook:
            _write(f"\r{text:<{self._width}}\r")
        elif self._display is None:
            from IPython.display import display

            self._display = display({"text/plain": text}, raw=True, display_id=True)
        else:
            self._display.update({"text/plain": text}, raw=True)
        self._width = len(text)


def _write(text: str) -> None:
    with suppress(OSError):  # a terminal that has hung up must not cost the answer
        print(text, end="", file=sys.stderr, flush=True)
