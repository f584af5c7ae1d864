"""One hard instance on many workers.

The search runs in this process as it would without a cluster, and the workers help it. They borrow
the open nodes of its leading trees, with their warm starts, and after a short while return what
they have left open. Until there is a tree to share, they take over the engines that have none, and
run the heuristics with other seeds.

A lent node stays in its pool until its outcome is here. So whatever becomes of a worker or of the
scheduler, the node is taken back and only time is lost. No call to Dask holds up the search.
"""

import pickle
import time
from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cardcut._cluster import check_workers, publish, submit, tuning
from cardcut._cluster.channel import Channel
from cardcut._cluster.requests import ClusterFailed, Request
from cardcut._cluster.tasks import SEEDS, Outcome, Subject, Task, work
from cardcut._model.instance import Instance
from cardcut._model.pool import Node, Pool, Tree
from cardcut._model.run import Algorithm, Limits, Observer, Run, Steps
from cardcut._model.steps import Wait
from cardcut._search.policy import ENGINES
from cardcut._search.portfolio import Portfolio

Source = Pool[Any] | Portfolio


def on_cluster(client: Any, engine: Algorithm) -> Algorithm:
    check_workers(client)

    def spread(instance: Instance, run: Run) -> Steps:
        with closing(_Coordinator(client, run)) as helpers, closing(engine(instance, run)) as steps:
            for effort in steps:
                helpers.tend(effort)
                yield effort

    return spread


@dataclass
class _Job:
    """A task that is under way."""

    source: Source
    engine: str
    future: Any
    nodes: list[Node[Any]]
    seconds: float
    heard: float = field(default_factory=time.monotonic)
    outcome: Request[Outcome] | None = None


class _Coordinator(Observer):
    def __init__(self, client: Any, run: Run) -> None:
        self.client, self.run, self.channel = client, run, Channel(client)
        self.jobs: dict[int, _Job] = {}
        self.count = 0  # of all jobs so far
        self.subjects: dict[tuple[Source, str], Any] = {}  # their futures
        self.batches: dict[Source, int] = {}  # how many nodes keep a task busy
        self.recent: dict[Source, float] = defaultdict(float)  # efforts, which fade
        self.effort = self.recent_effort = 0.0
        self.due, self.has_failed = 0.0, False
        self.seconds: list[float] = run.stats.setdefault("piece_seconds", [])
        run.observers.append(self)

    def on_work(self, worker: Source, effort: float) -> None:
        if worker.effort >= tuning.LOCAL_EFFORT:
            self.recent[worker] += effort

    def tend(self, effort: float) -> None:
        """Between two steps of the search."""
        if not isinstance(effort, Wait):
            self.effort, self.recent_effort = self.effort + effort, self.recent_effort + effort
        if self.has_failed or self.effort < tuning.LOCAL_EFFORT or time.monotonic() < self.due:
            return
        try:
            frozen = self.channel.frozen
            self._listen(self.channel.exchange(self._orders))
            if self.channel.frozen - frozen:  # any task may be waiting for what that worker holds
                self._recall(*self.jobs)
                self.subjects.clear()
            self._collect()
            if self.channel.stall:
                self.run.note(f"{self.channel.stall}; the search went on locally meanwhile")
            elif trees := self._leading_trees():
                self._lend(trees)
            else:
                self._help_the_root()
        except ClusterFailed as failure:
            self.has_failed = True
            self.run.notes[:] = [note for note in self.run.notes if "locally meanwhile" not in note]
            self.run.note(f"{failure}; the search went on locally")
            self._recall(*self.jobs)
        self._forget_the_past()
        self.due = time.monotonic() + tuning.BEAT_SECONDS

    def close(self) -> None:
        self.run.observers.remove(self)
        self.channel.close([*(job.future for job in self.jobs.values()), *self.subjects.values()])

    def _orders(self) -> dict[str, Any]:
        """A task that has been handed out and is not listed is thereby recalled."""
        cutoffs = [(number, int(job.source.run.cutoff)) for number, job in self.jobs.items()]
        return {"tasks": self.count, "cutoffs": cutoffs}

    def _listen(self, news: list[Any]) -> None:
        for number, bound, found in news:
            if job := self.jobs.get(number):
                job.heard = time.monotonic()
                self._learn(job, None if found is None else np.array(found, np.int32), bound)

    def _learn(self, job: _Job, best: Any, bound: int) -> None:
        """A bound is of use only with the set that the worker had then."""
        run = job.source.run
        if best is not None:
            run.offer(run.root, best)
        if not job.nodes and job.engine != SEEDS:
            run.tighten(bound, job.engine)

    def _collect(self) -> None:
        for number, job in list(self.jobs.items()):
            if job.outcome is None and job.future.done():
                job.outcome = Request(self.client, job.future.result)
            if job.outcome and job.outcome.ends_within(0):
                self._finish(number, job.outcome.answer())
            elif self.channel.stall:
                self._recall(number)
            elif self._is_needless(job):
                for node in job.nodes:  # or they might be lent again and again, and never be done
                    node.travels = False
                self._recall(number)

    def _finish(self, number: int, outcome: Outcome) -> None:
        job = self.jobs.pop(number)
        self._learn(job, outcome.best, outcome.bound)
        self.seconds.append(outcome.seconds)
        if isinstance(pool := job.source, Pool):
            pool.take_back(number, outcome.left)
            pool.abandoned |= outcome.abandoned
            pool.run.stats["nodes"] += outcome.nodes
            was_short, count = outcome.seconds < job.seconds / 2, len(job.nodes)
            self.batches[pool] = 2 * count if was_short else max(1, count * 3 // 4)

    def _is_needless(self, job: _Job) -> bool:
        """Or overdue, while the search here is short of nodes."""
        if isinstance(source := job.source, Portfolio):
            has_ended = source not in self.recent or source.run.finished
            return has_ended or (job.engine != SEEDS and job.engine not in source.elsewhere)
        silence = time.monotonic() - job.heard
        is_overdue = not source.waiting and silence > job.seconds + tuning.OVERDUE_SECONDS
        return is_overdue or not source.is_at_work

    def _recall(self, *numbers: int) -> None:
        """Dask drops a task that has not begun once its future is gone."""
        for number in numbers:
            job = self.jobs.pop(number)
            if isinstance(job.source, Pool):
                job.source.take_back(number)
            else:
                job.source.elsewhere.discard(job.engine)

    def _leading_trees(self) -> list[Pool[Any]]:
        least = tuning.LEADING_SHARE * self.recent_effort
        pools = (source for source, effort in self.recent.items() if effort >= least)
        trees = (pool for pool in pools if isinstance(pool, Pool) and pool.is_at_work)
        return [pool for pool in trees if pool.count > 1 and ENGINES[pool.engine].explore]

    def _lend(self, trees: list[Pool[Any]]) -> None:
        """While nodes abound, each worker has a second task waiting, which hides the delay."""
        self._recall(*(number for number, job in self.jobs.items() if job.engine == SEEDS))
        slots = self.channel.slots
        for pool in trees:
            pool.patience = tuning.SHORT_SECONDS
        while trees and len(self.jobs) < 2 * slots:
            sources = [job.source for job in self.jobs.values()]
            pool = max(trees, key=lambda pool: self.recent[pool] / (1 + sources.count(pool)))
            abound, nodes = pool.waiting > slots, []
            if abound or (pool.waiting and len(self.jobs) < slots):
                most = min(self.batches.get(pool, 1), 1 + pool.waiting // (2 * slots))
                nodes = pool.lend(self.count, most)
            if nodes:
                long = max(tuning.LONG_SECONDS, tuning.SECONDS_PER_SLOT * slots)
                tree = Tree(pool.engine, pool.instance, nodes, pool.known, pool.start)
                self._submit(pool, tree, long if abound else tuning.SHORT_SECONDS)
            else:
                trees.remove(pool)

    def _help_the_root(self) -> None:
        """One worker stays free, since it often shares a machine with this process."""
        portfolios = [source for source in self.recent if isinstance(source, Portfolio)]
        if not portfolios or (state := max(portfolios, key=self.recent.__getitem__)).run.finished:
            return
        slots = self.channel.slots
        apart = [name for name in state.at_work if name in ENGINES and ENGINES[name].apart]
        apart = [name for name in apart if name not in state.elsewhere]
        for _ in range(len(self.jobs), slots - (slots > 1)):
            if apart:
                state.elsewhere.add(name := apart.pop())
                self.subjects.pop((state, name), None)  # it was of an earlier core
                self._submit(state, Tree(name, state.at_work[name], []), 0.0)
            else:
                self._submit(state, Tree(SEEDS, state.instance, []), 0.0)

    def _submit(self, source: Source, tree: Tree, seconds: float) -> None:
        run, number, self.count = source.run, self.count, self.count + 1
        job = self.jobs[number] = _Job(source, tree.engine, None, tree.nodes, seconds)
        workers = self.channel.awake if self.channel.frozen else None
        if (source, tree.engine) not in self.subjects:
            subject = Subject(run.root, tree._replace(nodes=[]))
            self.subjects[source, tree.engine] = publish(self.client, subject, workers)
        limits = Limits(seed=run.next_seed(), memory=run.limits.memory)
        best = run.best.vertices if run.has_set else None
        task = Task(self.channel.name, number, limits, best, run.cutoff, tree.nodes, seconds)
        subject = self.subjects[source, tree.engine]
        job.future = submit(self.client, work, subject, pickle.dumps(task), workers=workers)

    def _forget_the_past(self) -> None:
        """Efforts count half whenever their sum has grown to the window's."""
        if self.recent_effort < tuning.WINDOW_EFFORT:
            return
        self.recent_effort /= 2
        for source, effort in list(self.recent.items()):
            self.recent[source] = effort / 2
            if effort < tuning.FORGOTTEN_EFFORT:
                del self.recent[source]
        self.subjects = {key: made for key, made in self.subjects.items() if key[0] in self.recent}
        self.batches = {pool: size for pool, size in self.batches.items() if pool in self.recent}
