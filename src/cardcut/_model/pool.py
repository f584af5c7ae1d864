"""The pool of open nodes, on which every tree runs. An engine only bounds a node and splits it.

Open nodes wait in a heap, highest bound first and newest first among equals. A worker *plunges*: it
goes on with a child of its last node while that child's bound is near the top, since deep nodes
yield good sets. Every set that is not yet ruled out lies under a node in the heap or in someone's
hand, so the highest bound among those nodes is a bound for the run.

Threads, a cluster and a checkpoint are three users of one pool. A node that a thread or a cluster's
worker has taken stays in the pool, in that one's hand, until what it left open takes its place.
"""

import heapq
import itertools
import threading
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from cardcut._model import tuning
from cardcut._model.instance import Instance
from cardcut._model.run import NO_BOUND, Run, Steps
from cardcut._model.steps import idle, on_threads
from cardcut._native import clock, memory
from cardcut._native.arrays import NO_VERTICES, Array, mask_of, vertices_of

MOST_OPEN_NODES = 1000  # beyond this the search goes depth first, which needs no more memory
PLUNGE_GAP_DIVISOR = 2  # a plunge ends once its node's gap is below the widest divided by this
HANDED_BACK_LEVELS = 32  # of a compiled depth-first search; what lies deeper starts afresh
NODE_EFFORT = 1e-5  # of handling a node, apart from its bound

Warm = TypeVar("Warm")


@dataclass(eq=False)
class Node(Generic[Warm]):
    """The sets of a tree's instance that have one of these sizes, all `ones` and no `zeros`."""

    sizes: range
    zeros: Array = field(default_factory=lambda: NO_VERTICES)
    ones: Array = field(default_factory=lambda: NO_VERTICES)
    bound: int = NO_BOUND  # whoever works on the node may lower it
    warm: Warm | None = None  # what its engine starts from; dropping it costs only time
    share: float = 0.0  # of the whole search; by default, children divide their parent's equally
    travels: bool = True  # False if its warm start is of use only beside those of other nodes

    def child(self, zeros: Array, ones: Array, warm: Warm | None = None) -> "Node[Warm]":
        """With these vertices fixed too."""
        zeros, ones = np.concatenate([self.zeros, zeros]), np.concatenate([self.ones, ones])
        return Node(self.sizes, zeros, ones, self.bound, warm)

    def fix(self, zeros: Array, ones: Array) -> None:
        self.zeros, self.ones = np.append(self.zeros, zeros), np.append(self.ones, ones)

    def free(self, instance: Instance) -> Array:
        if not len(self.zeros) and not len(self.ones):
            return np.arange(instance.size, dtype=np.int32)
        return vertices_of(~mask_of(np.concatenate([self.zeros, self.ones]), instance.size))

    def part_of(self, instance: Instance) -> Instance:
        """Its vertices are the `free` ones."""
        return instance.with_sizes(self.sizes[0], self.sizes[-1]).without(self.zeros, self.ones)


class Tree(NamedTuple):
    """An engine's search as plain data, from which its `explore` can go on in any process."""

    engine: str
    instance: Instance
    nodes: list[Node[Any]]
    known: tuple[Array, ...] = ()  # what the engine worked out before the root
    start: Any = None  # a warm start that suits every node, and replaces a dropped one


# Bounds a node, and ends with nodes that hold what it leaves open, the most promising one last.
Expand = Callable[[Node[Warm]], Generator[float, None, list[Node[Warm]]]]


def pool_for(
    run: Run, engine: str, instance: Instance, root: Node[Any] | None = None, *known: Array
) -> "Pool[Any]":
    """Of a new tree, or of the one that an earlier search left, with that one's instance."""
    root = root or Node(instance.sizes)
    root.share = 1.0
    return Pool(run, run.saved.trees.pop(engine, None) or Tree(engine, instance, [root], known))


class Pool(Generic[Warm]):
    def __init__(self, run: Run, tree: Tree) -> None:
        self.run = run
        self.engine, self.instance, nodes, self.known, self.start = tree
        self.abandoned = False  # set to end the search, and leave its nodes open
        self.is_at_work = False
        self.is_torn = False  # by an exception that may have come in the middle of an update
        self.most_waiting = MOST_OPEN_NODES
        self.patience = tuning.HAND_BACK_EFFORT
        self.count = self.expanded = 0  # the open nodes, and those that are done
        self.share_left = self.effort = 0.0
        self._expanded_at = self._memory_checked_at = 0.0  # in effort
        self._lock, self._serial = threading.Lock(), itertools.count()
        self._heap: list[tuple[int, int, Node[Warm]]] = []
        self._stacks: list[list[Node[Warm]]] = []  # a thread's node in hand, above those it keeps
        self._loans: dict[int, list[Node[Warm]]] = {}
        self._count_in(nodes, 1)
        self._push(nodes)
        self.is_resumed = any(node.share < 1 for node in nodes)
        self._announce(0.0)

    @property
    def nodes(self) -> list[Node[Warm]]:
        hands = itertools.chain(*self._stacks, *self._loans.values())
        return [*(node for _, _, node in self._heap), *hands]

    @property
    def tree(self) -> Tree:
        """As it stands between two steps."""
        return Tree(self.engine, self.instance, self.nodes, self.known, self.start)

    @property
    def waiting(self) -> int:
        return len(self._heap)

    @property
    def is_hungry(self) -> bool:
        """Whether a long node should be handed back in parts: for a thread, or to be saved."""
        overdue = self.effort - self._expanded_at > self.patience
        return overdue or (not self._heap and not all(self._stacks))

    def threads_per_node(self) -> int:
        """More than 1 while there are too few nodes for all workers."""
        return max(1, self.run.limits.threads // max(self.count, 1))

    def explore(self, make_expand: Callable[[], Expand[Warm]]) -> Steps:
        """Each thread makes its own `Expand`."""
        workers = [self._worker(make_expand) for _ in range(self.run.limits.threads)]
        steps = on_threads(workers, after=tuning.THREADS_AFTER_EFFORT)
        self.is_at_work = True
        try:
            for effort in steps:  # all workers pause here
                self._report(effort)
                if self.effort >= self._memory_checked_at + tuning.MEMORY_CHECK_EFFORT:
                    self._mind_the_memory()
                yield effort
            self._report(0.0)
        except BaseException as cause:
            self.is_torn = not isinstance(cause, GeneratorExit | clock.OutOfTime | clock.Pressed)
            raise
        finally:
            self.is_at_work = False
            steps.close()

    def lend(self, loan: int, most: int) -> list[Node[Warm]]:
        """Waiting nodes: the highest, or from a full pool the lowest, which leave least open."""
        ranked = sorted(self._heap, reverse=self.waiting >= self.most_waiting)
        if nodes := [node for _, _, node in ranked if node.travels][:most]:
            self._loans[loan], lent = nodes, set(nodes)
            self._heap = sorted(entry for entry in ranked if entry[2] not in lent)
        return nodes

    def take_back(self, loan: int, left: list[Node[Warm]] | None = None) -> None:
        """End a loan with what it has left open, or else with the nodes as they were lent."""
        left = self._loans[loan] if left is None else left
        self._count_in(left, 1)
        self._push(left)
        self._count_in(self._loans.pop(loan), -1)

    def discard(self, is_needless: Callable[[Node[Warm]], bool]) -> None:
        """Remove waiting nodes whose sets others hold too."""
        with self._lock:
            self._count_in([node for _, _, node in self._heap if is_needless(node)], -1)
            self._heap = sorted(entry for entry in self._heap if not is_needless(entry[2]))

    def _count_in(self, nodes: list[Node[Warm]], sign: int) -> None:
        for node in nodes:
            self.count += sign
            self.share_left += sign * node.share

    def _push(self, nodes: Iterable[Node[Warm]]) -> None:
        for node in nodes:
            heapq.heappush(self._heap, (-node.bound, -next(self._serial), node))

    def _report(self, effort: float) -> None:
        bounds = [node.bound for hand in (*self._stacks, *self._loans.values()) for node in hand]
        bounds += [node.bound for _, _, node in self._heap[:1]]
        self.run.tighten(max(bounds, default=self.run.cutoff), self.engine)
        self._announce(effort)

    def _announce(self, effort: float) -> None:
        self.effort += effort
        for observer in self.run.observers:
            observer.on_work(self, effort)

    def _mind_the_memory(self) -> None:
        self._memory_checked_at = self.effort
        if memory.is_short(self.run.limits.memory):
            self.most_waiting = 0
            self.run.note("the memory ran short, so the search went depth first")
            for _, _, node in self._heap if self.start else ():
                node.warm = None

    def _worker(self, make_expand: Callable[[], Expand[Warm]]) -> Steps:
        stack: list[Node[Warm]] = []
        self._stacks.append(stack)
        expand = None
        while self.count and not self.abandoned:
            with self._lock:
                if not stack and self._heap:
                    stack.append(heapq.heappop(self._heap)[2])
            if not stack:
                yield idle()
                continue
            node, children = stack[-1], []
            if node.bound > self.run.cutoff:
                node.warm = node.warm or self.start
                expand = expand or make_expand()
                children = yield from expand(node)
            with self._lock:
                self._replace(stack, children)
            yield NODE_EFFORT

    def _replace(self, stack: list[Node[Warm]], children: list[Node[Warm]]) -> None:
        """The node in hand by its children."""
        self.run.stats["nodes"] += 1
        self.expanded, self._expanded_at = self.expanded + 1, self.effort
        self._count_in([node := stack.pop()], -1)
        for child in children:
            child.share = child.share or node.share / len(children)
        self._count_in(children, 1)
        stack += children
        if self.waiting < self.most_waiting:
            given = len(stack) - bool(children and self._near_the_top(children[-1]))
        else:  # depth first, but the oldest node is for whoever has none
            given = int(not self._heap and len(stack) > 1)
        self._push(stack[:given])
        del stack[:given]

    def _near_the_top(self, node: Node[Warm]) -> bool:
        top = self._heap[0][2].bound if self._heap else node.bound
        return PLUNGE_GAP_DIVISOR * (node.bound - self.run.cutoff) >= top - self.run.cutoff
