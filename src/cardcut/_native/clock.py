"""Lets a deadline and Ctrl-C reach long compiled loops, which call `checkpoint` between chunks."""

# `signal` wraps this module in enums, which cost a tenth of an easy solve.
import _signal as signal  # type: ignore[import-not-found]
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

CHUNK = 1 << 20  # items between two checkpoints
# `timeout` signals its child and then the whole process group. Signals this close count as one.
_ECHO_SECONDS = 1.0
_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)
_holding: ContextVar[bool] = ContextVar("holding", default=False)
_pressed: ContextVar[bool] = ContextVar("pressed", default=False)


class OutOfTime(TimeoutError):
    """The deadline passed in the middle of a step."""


class Pressed(KeyboardInterrupt):
    """A Ctrl-C that was held back until a checkpoint."""


@contextmanager
def until(deadline: float) -> Iterator[None]:
    """Within the block, `checkpoint` raises once `time.monotonic()` passes the deadline."""
    token = _deadline.set(deadline)
    try:
        yield
    finally:
        _deadline.reset(token)


@contextmanager
def ctrl_c_at_checkpoints() -> Iterator[None]:
    """Hold back a first Ctrl-C until a checkpoint, so that it tears no import and no update."""
    if _holding.get() or threading.current_thread() is not threading.main_thread():
        yield
        return
    holding, pressed = _holding.set(True), _pressed.set(False)
    try:
        with _instead_of_default(signal.SIGINT, _interrupt):
            yield
        if _pressed.get():
            raise KeyboardInterrupt
    finally:
        _holding.reset(holding)
        _pressed.reset(pressed)


@contextmanager
def sigterm_as_ctrl_c() -> Iterator[list[int]]:
    """And SIGHUP, unless the program handles them. Gives a list of the signals that have come."""
    last, received = -math.inf, []

    def terminate(number: int, _frame: object) -> None:
        nonlocal last
        received.append(number)
        if (now := time.monotonic()) > last + _ECHO_SECONDS:
            last = now
            _interrupt()

    hang_up = getattr(signal, "SIGHUP", signal.SIGTERM)  # Windows has none
    with _instead_of_default(signal.SIGTERM, terminate), _instead_of_default(hang_up, terminate):
        yield received


@contextmanager
def dying_afterwards() -> Iterator[None]:
    """A SIGTERM or SIGHUP that would end the process does so after the block, which gets Ctrl-C."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    try:
        with sigterm_as_ctrl_c() as received:
            yield
    finally:
        for number in received:
            signal.raise_signal(number)


def _interrupt(*_signal: object) -> None:
    if _pressed.get() or not _holding.get():
        raise KeyboardInterrupt
    _pressed.set(True)


@contextmanager
def _instead_of_default(number: int, handler: Callable[..., None]) -> Iterator[None]:
    """Handle a signal within the block, unless the program ignores it or has its own handler."""
    default = signal.default_int_handler if number == signal.SIGINT else signal.SIG_DFL
    if signal.getsignal(number) != default:
        yield
        return
    try:
        signal.signal(number, handler)
        yield
    finally:
        if signal.getsignal(number) is handler:  # a progress callback may have set another
            signal.signal(number, default)


def checkpoint() -> None:
    """Raise if time is up. Being interpreted code, this also lets signal handlers run."""
    if _pressed.get():
        raise Pressed
    if time.monotonic() > _deadline.get():
        raise OutOfTime("the time limit passed before the graph was read")


def chunks(total: int, size: int = CHUNK) -> Iterator[tuple[int, int]]:
    """Split range(total) into (first, end) pieces, with a checkpoint between them."""
    for first in range(0, total, size):
        if first:
            checkpoint()
        yield first, min(first + size, total)


def seconds_left() -> float:
    """For a library that takes a time limit of its own."""
    return max(0.0, _deadline.get() - time.monotonic())
