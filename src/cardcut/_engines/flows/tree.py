"""Branch and bound on flows, with decomposition by contraction.

The search looks for a side whose cost is within the *budget*, so that it beats the run's cutoff
(see `cut_form`).

A *part* is a contracted graph that has to be searched. At first the graph itself is the only one. A
node fixes some vertices of a part, and is pruned by its parametric cut or branches on one more. A
part that takes too many nodes is given up, and replaced by the graphs of its decomposition (see
there), which between them hold all of its sides that are within the budget. The budget only ever
falls, so they stay sufficient.

Without a field, a side costs as much as its complement. If their masses form one range, we allow
that whole range and fix one vertex of each part at 1 (see `symmetry`). Of each side and its
complement, one then remains, and one of the two has a mass that was allowed at first.
"""

import threading
from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple
from weakref import WeakSet

import numpy as np

from cardcut._algorithms.parametric_cut import Cut, FlowState, ParametricCut
from cardcut._engines.flows.branching import children
from cardcut._engines.flows.decomposition import Decomposition
from cardcut._model.cut_form import CutForm, CutGraph
from cardcut._model.pool import Expand, Node, Pool
from cardcut._model.run import NO_BOUND, Steps
from cardcut._native.arrays import NO_VERTICES, Array, vertices_of

FIRST_NODES = 20  # the whole graph is decomposed after so many nodes,
NODES_PER_GROUP = 8  # and a later part after so many times the number of its siblings
MOST_DEPTH = 3  # of decompositions within each other
NODE_EFFORT, NODE_EFFORT_PER_ENTRY = 6e-5, 4e-9  # of branching
PART_EFFORT, PART_EFFORT_PER_ENTRY = 2e-4, 3e-8  # of contracting a graph


@dataclass(eq=False)
class Part:
    graph: CutGraph
    group: Array  # for each vertex of the whole graph, its vertex here
    depth: int
    share: float  # of the whole search
    most_nodes: float  # after which it is decomposed; 0 for never
    nodes: int = 0
    given_up: bool = False


class Task(NamedTuple):
    """The warm start of a node: its place in a part, or else one of the graphs that replace it."""

    part: Part
    state: FlowState | None = None
    leaders: dict[int, int] | None = None  # the vertices to contract, each with the one it joins


def explore(pool: Pool[Task]) -> Steps:
    return FlowTree(pool).explore()


class FlowTree:
    """Nodes keep the bound of the first one, so that the pool takes them depth first."""

    def __init__(self, pool: Pool[Task]) -> None:
        self.pool, self.run, self.lock = pool, pool.run, threading.Lock()
        self.form = CutForm(pool.instance)
        graph, total = self.form.graph, self.form.graph.total_mass
        if graph.mirrored:
            least = min(graph.least, total - graph.most)
            graph = replace(graph, least=least, most=total - least)
        self.graph, self.everyone = graph, np.arange(graph.size, dtype=np.int32)
        self.tried: WeakSet[Part] = WeakSet()  # those whose decomposition has begun

    def budget(self) -> int:
        return self.form.budget(self.run.cutoff)

    def explore(self) -> Steps:
        return self.pool.explore(self._make_expand)

    def _make_expand(self) -> Expand[Task]:
        relaxation = None

        def expand(node: Node[Task]) -> Generator[float, None, list[Node[Task]]]:
            nonlocal relaxation
            most_nodes = FIRST_NODES if node.bound == NO_BOUND else 0
            task = node.warm or Task(Part(self.graph, self.everyone, 0, node.share, most_nodes))
            if task.leaders is not None:
                yield PART_EFFORT + PART_EFFORT_PER_ENTRY * len(task.part.graph.weight)
                task = Task(self._contracted(task, node.share))
            if task.part.given_up:
                return []
            if relaxation is None or relaxation.graph is not task.part.graph:
                relaxation = ParametricCut(task.part.graph)
            return (yield from self._expand(node, task, relaxation))

        return expand

    def _expand(
        self, node: Node[Task], task: Task, relaxation: ParametricCut
    ) -> Generator[float, None, list[Node[Task]]]:
        part, first = task.part, node.bound == NO_BOUND
        state = task.state or self._first_state(node, part)
        pruned = yield from relaxation.prunes(state, self.budget, partial(self._offer, part), first)
        yield NODE_EFFORT + NODE_EFFORT_PER_ENTRY * len(part.graph.weight)
        if first:
            node.bound = min(node.bound, self.form.value_at(state.bound))
        with self.lock:
            part.nodes += 1
            if due := not pruned and 0 < part.most_nodes <= part.nodes and part not in self.tried:
                self.tried.add(part)
        if due and (tasks := (yield from self._decomposed(part))):
            share = part.share / len(tasks)
            return [Node(node.sizes, bound=node.bound, warm=task, share=share) for task in tasks]
        if pruned:
            return []
        vertex, (without, holding) = children(part.graph, state)
        members = vertices_of(part.group == vertex)
        sides = [
            node.child(members, NO_VERTICES, Task(part, without)),
            node.child(NO_VERTICES, members, Task(part, holding)),
        ]
        for side in sides:  # a copy of the part would not learn that it has been given up
            side.travels = not part.most_nodes
        return sides

    def _first_state(self, node: Node[Task], part: Part) -> FlowState:
        state = FlowState.root(part.graph)
        if part.graph.mirrored and part.graph.size and not len(node.zeros) + len(node.ones):
            node.ones = vertices_of(part.group == np.argmax(part.graph.degree))
        state.fixed[part.group[node.zeros]], state.fixed[part.group[node.ones]] = 0, 1
        return state

    def _decomposed(self, part: Part) -> Generator[float, None, list[Task]]:
        decomposition = Decomposition(part.graph, self.budget())
        if not decomposition.is_promising():
            part.most_nodes = 0
            return []
        groups = yield from decomposition.groups(self.run.next_seed())
        part.given_up = True
        self.pool.discard(lambda node: node.warm is not None and node.warm.part is part)
        return [Task(part, leaders=leaders) for leaders in groups]

    def _contracted(self, task: Task, share: float) -> Part:
        parent, leaders = task.part, task.leaders or {}
        leader = np.arange(parent.graph.size)
        for vertex, earlier in leaders.items():
            leader[vertex] = leader[earlier]
        number = np.cumsum(leader == np.arange(len(leader)), dtype=np.int32) - 1
        group = number[leader]
        graph = parent.graph.contracted(group, int(number[-1]) + 1)
        depth, siblings = parent.depth + 1, parent.share / share
        most_nodes = NODES_PER_GROUP * siblings if depth < MOST_DEPTH else 0
        return Part(graph, group[parent.group], depth, share, most_nodes)

    def _offer(self, part: Part, cut: Cut) -> None:
        form = self.form
        if form.value_at(cut.cost) > self.run.best.value:
            side = cut.side[part.group]
            if not form.graph.least <= cut.mass <= form.graph.most:
                side = 1 - side
            self.run.offer(form.instance, vertices_of(side))
