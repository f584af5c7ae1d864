"""The engine as a whole: multicommodity flows give a bound early, and the tree closes the gap.

No side costs less than the flows' bound on the weight of its cut, plus the least sum of fields that
a side of allowed size can have. The bound of the tree's first node holds for all sides too.

Beyond that, the tree's bound does not move until it is done. So it gets most of the effort only
while its progress promises an end soon, or once the flows have stopped raising their bound.
"""

from contextlib import closing
from dataclasses import replace

import numpy as np

from cardcut._engines.flows import NAME
from cardcut._engines.flows.multicommodity import Multicommodity
from cardcut._engines.flows.tree import FlowTree
from cardcut._model import tuning
from cardcut._model.cut_form import CutGraph
from cardcut._model.instance import Instance
from cardcut._model.pool import pool_for
from cardcut._model.run import Run, Stage, Steps
from cardcut._model.steps import in_turns, on_threads
from cardcut._native.distances import distances

NEAR_EFFORT = 10.0  # the tree's end is near if it is expected within this effort,
NEAR_FACTOR = 10.0  # or within so many times the effort so far
PACE_GROWTH = 1.5  # its pace is noted whenever its nodes have become so many times more
LEAST_PACE_NODES = 60  # the first nodes say nothing, as the graph is decomposed after them
TRIAL_NODES = 400  # the tree needs about so many to show its pace
MOST_TRIAL_EDGES, MOST_TRIAL_EFFORT = 25_000, 1.0  # a trial must be cheap
LEADING_SHARE, TRIAL_SHARE, LAGGING_SHARE = 15.0, 3.0, 0.05  # of the tree; the flows have 1
NOTABLE_RISE = 0.1  # a rise of the flows' bound counts from this part of it, or of the gap
STALL_FACTOR = 3.0  # they have stalled at so many times the effort of their last such rise
SETUP_EFFORT_PER_EDGE = 1e-7


def flows(instance: Instance, run: Run) -> Steps:
    """For an instance in which no pair repels."""
    search = _Flows(instance, run)
    yield SETUP_EFFORT_PER_EDGE * instance.edge_count
    with closing(search.steps()) as steps:
        for effort in steps:
            run.tighten(search.form.value_at(search.flows.bound + search.least_field), NAME)
            run.stages[NAME] = search.stage
            yield effort


class _Flows:
    def __init__(self, instance: Instance, run: Run) -> None:
        self.run, self.pool = run, pool_for(run, NAME, instance)
        self.tree, instance = FlowTree(self.pool), self.pool.instance
        self.form = self.tree.form
        graph = self.form.graph
        ones = np.ones(graph.size, np.int64)
        graph = replace(graph, mass=ones, least=instance.least, most=instance.most)
        self.flows = Multicommodity(_in_local_order(graph))
        sums = np.append(0, np.cumsum(np.sort(graph.field)))
        self.least_field = int(sums[graph.least : graph.most + 1].min())
        self.tree_effort = self.flow_effort = self.last_rise = 0.0
        self.notes = [(0, 0.0, self.pool.share_left)] * 2  # earlier nodes, effort and share left

    @property
    def end_is_near(self) -> bool:
        """Judged by the recent pace, since the easy branches of a tree tend to come first."""
        _, effort, earlier = self.notes[-2]
        horizon = max(NEAR_EFFORT, NEAR_FACTOR * (self.tree_effort + self.flow_effort))
        left, done = self.pool.share_left, earlier - self.pool.share_left
        soon = (self.tree_effort - effort) * left < done * horizon
        return soon and self.pool.expanded >= LEAST_PACE_NODES

    @property
    def is_on_trial(self) -> bool:
        small = self.form.instance.edge_count <= MOST_TRIAL_EDGES
        return small and self.pool.expanded < TRIAL_NODES and self.tree_effort < MOST_TRIAL_EFFORT

    @property
    def has_stalled(self) -> bool:
        return self.flow_effort > STALL_FACTOR * self.last_rise

    @property
    def stage(self) -> Stage:
        if self.end_is_near:
            return Stage.CLOSING
        return Stage.OPENING if self.is_on_trial or not self.has_stalled else Stage.ONGOING

    def steps(self) -> Steps:
        return in_turns([(self._branching(), self._tree_share), (self._routing(), lambda: 1.0)])

    def _tree_share(self) -> float:
        if self.end_is_near:
            return LEADING_SHARE
        return TRIAL_SHARE if self.is_on_trial or self.has_stalled else LAGGING_SHARE

    def _branching(self) -> Steps:
        with closing(self.tree.explore()) as steps:
            for effort in steps:
                self.tree_effort += effort
                if self.pool.expanded > PACE_GROWTH * self.notes[-1][0]:
                    self.notes.append((self.pool.expanded, self.tree_effort, self.pool.share_left))
                yield effort

    def _routing(self) -> Steps:
        if not len(self.form.graph.weight):
            return
        workers = [self.flows.worker(self.run.next_seed()) for _ in range(self.run.limits.threads)]
        steps, bound = on_threads(workers, after=tuning.THREADS_AFTER_EFFORT), -1
        try:
            for effort in steps:
                self.flow_effort += effort
                gap = self.tree.budget() + 1 - self.least_field - bound
                if self.flows.bound - bound > NOTABLE_RISE * min(gap, bound):
                    bound, self.last_rise = self.flows.bound, self.flow_effort
                yield effort
        finally:
            steps.close()


def _in_local_order(graph: CutGraph) -> CutGraph:
    """Renumbered by the distance from a hub, so that neighbours lie close together in memory."""
    hub = np.argsort(graph.degree)[-1:].astype(np.int32)
    number = np.empty(graph.size, np.int32)
    number[np.argsort(distances(graph.adjacency, hub), kind="stable")] = np.arange(graph.size)
    return graph.contracted(number, graph.size)
