"""Trees recorded on one thread, and replayed on a cluster of any size by the coordinator's rules.

Every node takes as long as it did, so a better set is not found sooner, nor late for anyone.
"""

import heapq
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from unittest import mock

from cardcut._cluster import tuning
from cardcut._model.pool import Node, Pool

DELAY_SECONDS = 0.05  # between the coordinator and a worker, each way
HANDLING_SECONDS = 0.005  # that each task costs the coordinator, one after another


@dataclass
class Recording:
    """Nodes by number. The root is the first, and its seconds hold all that came before it."""

    seconds: list[float] = field(default_factory=lambda: [0.0])
    children: dict[int, range] = field(default_factory=dict)
    numbers: dict[Node[Any], int] = field(default_factory=dict)  # of the open nodes
    last: float = 0.0

    def note(self, node: Node[Any], children: list[Node[Any]]) -> None:
        number, first, now = self.numbers.pop(node, 0), len(self.seconds), time.perf_counter()
        self.seconds[number], self.last = now - (self.last or now), now
        self.children[number] = range(first, first + len(children))
        self.numbers.update(zip(children, self.children[number], strict=True))
        self.seconds += [0.0] * len(children)

    def time_on(self, workers: int) -> float:
        now, waiting, returns = self.seconds[0], list(self.children.get(0, ())), []
        while waiting or returns:
            while waiting and len(returns) < workers:
                long = max(tuning.LONG_SECONDS, tuning.SECONDS_PER_SLOT * workers)
                limit = long if len(waiting) > workers else tuning.SHORT_SECONDS
                count, spent = 1 + len(waiting) // (2 * workers), 0.0
                stack, waiting = waiting[:count], waiting[count:]
                while stack and spent <= limit:
                    spent += self.seconds[node := stack.pop()]
                    stack += self.children.get(node, ())
                now += HANDLING_SECONDS
                heapq.heappush(returns, (now + spent + 2 * DELAY_SECONDS, stack))
            back, left = heapq.heappop(returns)
            now, waiting = max(now, back), waiting + left
        return now


@contextmanager
def recording() -> Iterator[dict[Pool[Any], Recording]]:
    trees, replace = defaultdict(Recording), Pool._replace

    def note(pool: Pool[Any], stack: list[Node[Any]], children: list[Node[Any]]) -> None:
        trees[pool].note(stack[-1], children)
        replace(pool, stack, children)

    with mock.patch.object(Pool, "_replace", note):
        yield trees


def longest(trees: dict[Pool[Any], Recording], seconds: float) -> Recording:
    """The tree with the most effort. The time that it does not explain counts as serial."""
    tree = trees[max(trees, key=lambda pool: pool.effort)] if trees else Recording()
    tree.seconds[0] = seconds - sum(tree.seconds[1:])
    return tree
