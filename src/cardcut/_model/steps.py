"""Ways to combine engines' steps: for a while, in turns, or on several threads."""

import contextvars
import threading
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing

from cardcut._model import tuning
from cardcut._model.run import Steps
from cardcut._native.clock import checkpoint

FIRST_ROUND_DIVISOR = 16  # the rounds of threads double from so many times shorter than the longest
LEAST_STEP_EFFORT = 1e-6  # added to every step, so that steps of no effort still pass the turn on


class Wait(float):
    """The effort of a step that did no work, and only lets others take their turns."""


TURN = Wait(0.01)

# An engine that knows its effort beforehand tells it, waits, and learns whether to go on.
Waiting = Callable[[float], Generator[float, None, bool]]


def at_once(effort: float) -> Generator[float, None, bool]:
    yield from ()
    return True


def for_effort(steps: Steps, effort: float) -> Steps:
    """Take steps until their effort adds up to `effort`. The rest can be taken later."""
    while effort > 0 and (spent := next(steps, None)) is not None:
        effort -= spent
        yield spent


def in_turns(members: Sequence[tuple[Steps, Callable[[], float]]]) -> Steps:
    """Give each member effort in proportion to its share, which may change, until all end."""
    used = dict.fromkeys(range(len(members)), 0.0)
    with ExitStack() as stack:
        for steps, _ in members:
            stack.enter_context(closing(steps))
        while used:
            turn = min(used, key=used.__getitem__)
            steps, share = members[turn]
            if (spent := next(steps, None)) is None:
                del used[turn]
            else:
                used[turn] += (spent + LEAST_STEP_EFFORT) / share()
                yield spent


def on_threads(workers: Sequence[Steps], after: float = 0.0) -> Steps:
    """Run the first worker here, to its end, and each other one on a thread of its own.

    Whenever this yields, all workers pause between two of their steps, so the caller may read
    and change what they share. The first worker is alone for the effort `after`.
    """
    lead, *helpers = workers
    if not helpers:
        yield from lead
        return
    for spent in lead if after else ():
        yield spent
        if (after := after - spent) <= 0:
            break
    if after > 0:
        return
    with ExitStack() as stack:
        for worker in workers:
            stack.enter_context(closing(worker))
        ended, seconds = False, tuning.THREAD_ROUND_SECONDS / FIRST_ROUND_DIVISOR
        while not ended:
            effort, ended = _one_round(lead, helpers, seconds)
            seconds = min(2 * seconds, tuning.THREAD_ROUND_SECONDS)
            yield effort


def _one_round(lead: Steps, helpers: Sequence[Steps], seconds: float) -> tuple[float, bool]:
    """The lead's effort, and whether it has ended.

    A helper for which the system has no thread takes its steps between those of the lead.
    """
    pause, failures = threading.Event(), list[BaseException]()

    def step_until_paused(steps: Steps) -> None:
        try:
            while not pause.is_set() and next(steps, None) is not None:
                pass
        except BaseException as failure:
            failures.append(failure)

    threads, threadless = [], []
    effort, end, ended = 0.0, time.monotonic() + seconds, True
    try:
        for helper in helpers:
            task = step_until_paused, helper
            threads.append(threading.Thread(target=contextvars.copy_context().run, args=task))
            try:
                threads[-1].start()
            except RuntimeError:
                threadless.append(helper)
        for spent in lead:
            effort += spent
            for helper in threadless:
                next(helper, None)
            checkpoint()
            if time.monotonic() > end:
                ended = False
                break
    finally:
        pause.set()
        for thread in threads:
            if thread.is_alive():
                thread.join()
    if failures:
        raise failures.pop()
    return effort, ended


def idle() -> float:
    """The step of a worker that waits for others to share their work."""
    time.sleep(tuning.IDLE_SECONDS)
    return tuning.IDLE_SECONDS
