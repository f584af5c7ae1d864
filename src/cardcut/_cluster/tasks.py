"""What a worker does: it goes on with a tree's nodes for a while, or runs a search without a tree.

It works in a run of its own on the coordinator's root, without a gap. So it discards only what is
below the coordinator's cutoff or below a set that it reports.
"""

import pickle
import time
from contextlib import closing, suppress
from typing import Any, NamedTuple

from cardcut._cluster import tuning
from cardcut._model.instance import Instance
from cardcut._model.pool import Node, Pool, Tree
from cardcut._model.run import Limits, Observer, Run, Steps
from cardcut._native.arrays import Array
from cardcut._search.heuristics import better_sets
from cardcut._search.policy import ENGINES

SEEDS = "heuristic"
_SILENCE_SECONDS = 60  # after which a worker takes its coordinator for dead


class Subject(NamedTuple):
    """What many tasks share, and each worker receives once."""

    root: Instance
    tree: Tree  # without its nodes


class Task(NamedTuple):
    channel: str  # the name of the coordinator's queue and variable
    number: int
    limits: Limits
    best: Array | None
    cutoff: int
    nodes: list[Node[Any]]  # none for a search without a tree
    seconds: float  # after which it takes no further node


class Outcome(NamedTuple):
    best: Array | None
    bound: int  # of the task's nodes, or without any of the root
    left: list[Node[Any]]
    nodes: int  # how many it has done
    seconds: float
    abandoned: bool


def work(subject: Subject, packed: bytes) -> Outcome:
    """Tasks come packed, since Dask would go through every node in search of its own keys."""
    task: Task = pickle.loads(packed)
    began, run = time.monotonic(), Run(subject.root, task.limits)
    if task.best is not None:
        run.offer(run.root, task.best)
    run.raise_cutoff(task.cutoff)
    pool = Pool[Any](run, subject.tree._replace(nodes=task.nodes))
    run.observe_with([_Exchange(task)])
    with suppress(TimeoutError):
        run.drive(_for_a_while(pool, task.seconds) if task.nodes else _apart(subject.tree, run))
    best, left = run.best.vertices if run.has_set else None, [] if run.finished else pool.nodes
    seconds = time.monotonic() - began
    return Outcome(best, run.bound, left, run.stats["nodes"], seconds, pool.abandoned)


def _for_a_while(pool: Pool[Any], seconds: float) -> Steps:
    """Depth first, so that few nodes travel back. It ends just after a node, so no work is lost."""
    explore, end, expanded = ENGINES[pool.engine].explore, time.monotonic() + seconds, 0
    assert explore
    pool.most_waiting, pool.patience = 0, seconds / 2
    with closing(explore(pool)) as steps:
        for effort in steps:
            is_due = pool.expanded > expanded and time.monotonic() > end
            if is_due and all(node.travels for node in pool.nodes):
                return
            expanded = pool.expanded
            yield effort


def _apart(tree: Tree, run: Run) -> Steps:
    search = better_sets if tree.engine == SEEDS else ENGINES[tree.engine].apart
    assert search
    return run.if_memory_allows(search(tree.instance, run), tree.engine)


class _Exchange(Observer):
    """Reports better sets and the bound, and reads the cutoff. A TimeoutError ends the task."""

    def __init__(self, task: Task) -> None:
        self.task, self.cutoff = task, task.cutoff
        self.polled = self.heard = time.monotonic()
        self.beat = None

    def on_step(self, run: Run) -> None:
        if (now := time.monotonic()) - self.polled < tuning.POLL_SECONDS:
            return
        from distributed import Queue, Variable

        task, self.polled = self.task, now
        found = run.best.vertices.tolist() if run.best.value > self.cutoff else None
        with closing(Queue(task.channel)) as news:  # the scheduler keeps it while anyone holds it
            news.put([task.number, int(run.bound), found])
        orders: dict[str, Any] = Variable(task.channel).get(timeout=1)
        if orders["beat"] != self.beat:
            self.beat, self.heard = orders["beat"], now
        cutoff = dict(orders["cutoffs"]).get(task.number)
        is_recalled = cutoff is None and task.number < orders["tasks"]
        if is_recalled or now - self.heard > _SILENCE_SECONDS:
            raise TimeoutError
        self.cutoff = max(self.cutoff, self.cutoff if cutoff is None else cutoff)
        run.raise_cutoff(self.cutoff)
