"""Checks of the numbers and limits that users pass."""

import math
import numbers
import os
import re
import time
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from cardcut._errors import InputError, quoted
from cardcut._graph import Graph
from cardcut._model import tuning
from cardcut._model.run import Limits
from cardcut._native import clock
from cardcut._result import Interrupted

_LEAST_MEMORY = 1 << 20


def whole_number(value: Any, name: str, least: float = -math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, (int, numbers.Integral)):
        raise InputError(f"{name} must be a whole number, not {quoted(value)}")
    if int(value) < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    return int(value)


def real_number(value: Any, name: str, least: float = -math.inf) -> float:
    if type(value) in (int, float) and value == value:  # the abstract classes are slow to ask
        number = value
    elif isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise InputError(f"{name} must be a number, not {quoted(value)}")
    else:
        number = int(value) if isinstance(value, numbers.Integral) else float(value)
    if number < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    return number


def checked_bonus(graph: Graph, bonus: Any) -> Mapping[Hashable, Any] | None:
    """An array or the name of an attribute becomes a mapping."""
    if bonus is None or hasattr(bonus, "items"):
        return bonus
    from cardcut._api.per_vertex import numbers_of

    labels = graph.vertices
    return {labels[vertex]: number for vertex, number in numbers_of(graph, bonus, "bonus").items()}


@contextmanager
def reading(deadline: float) -> Iterator[None]:
    """Within the block, input is read until shortly after the deadline, or until Ctrl-C."""
    try:
        with clock.until(deadline + tuning.READING_GRACE_SECONDS):
            yield
    except KeyboardInterrupt:
        raise Interrupted from None


def checked_limits(
    time_limit: float | None,
    gap: float,
    threads: int | None,
    seed: int,
    solver: str | None = None,
    memory_limit: float | str | None = None,
) -> Limits:
    """The time limit counts from now."""
    seconds = math.inf if time_limit is None else real_number(time_limit, "the time limit", 0)
    if threads is None:
        affinity = getattr(os, "sched_getaffinity", None)
        threads = len(affinity(0)) if affinity else os.cpu_count() or 1
    return Limits(
        time.monotonic() + seconds,
        min(real_number(gap, "the gap", 0), 2.0**63),
        min(whole_number(threads, "the number of threads", 1), tuning.MOST_THREADS),
        whole_number(seed, "the seed"),
        solver or "highs",
        memory=math.inf if memory_limit is None else _bytes(memory_limit),
    )


def _bytes(limit: float | str) -> float:
    """Of a number, or of text such as 4G, 4GB or 500 MiB. A K is 1,024 bytes."""
    if not isinstance(limit, str):
        size = real_number(limit, "the memory limit")
    elif match := re.fullmatch(r"(\d+\.?\d*|\.\d+) ?(?:([KMGT])I?)?B?", limit.strip().upper()):
        size = float(match[1]) * 1024 ** " KMGT".index(match[2] or " ")
    else:
        raise InputError(f"the memory limit must be like 4G or 500M, not {quoted(limit)}")
    if size < _LEAST_MEMORY:
        raise InputError(f"the memory limit {quoted(limit)} is below 1M; give a unit, as in 4G")
    return size
