"""How much memory this process uses, and how much the machine or its container allows."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

NEAR = 0.8  # the memory is short from this part of the limit on
_GROUPS, _MEMBERSHIP = "/sys/fs/cgroup", "/proc/self/cgroup"


def is_short(limit: float) -> bool:
    return used() > NEAR * min(limit, allowed())


def room(limit: float) -> float:
    """The bytes that can be taken before the memory is short."""
    return max(0.0, NEAR * min(limit, allowed()) - used())


def used() -> int:
    """Resident bytes. Without /proc that is their peak, and 0 where nothing tells."""
    with suppress(OSError), open("/proc/self/statm") as file:
        return int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    with suppress(ImportError):
        import resource

        unit = 1 if sys.platform == "darwin" else 1024
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    return 0


@cache
def allowed() -> float:
    """The least of the physical memory and the limits of this process's control groups."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for path in _limit_files():
        with suppress(OSError, ValueError), open(path) as file:  # "max" stands for no limit
            limits.append(int(file.read()))
    return min(limit for limit in limits if limit > 0)


def _limit_files() -> Iterator[str]:
    """Of the groups that hold this process, in both versions of Linux's control groups."""
    with suppress(OSError), open(_MEMBERSHIP) as file:
        for line in file:
            _, controllers, group = line.rstrip("\n").split(":", 2)
            folders = group.rstrip("/").split("/")
            for depth in range(1, len(folders) + 1):
                if not controllers:
                    yield f"{_GROUPS}{'/'.join(folders[:depth])}/memory.max"
                elif "memory" in controllers.split(","):
                    yield f"{_GROUPS}/memory{'/'.join(folders[:depth])}/memory.limit_in_bytes"
