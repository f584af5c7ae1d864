"""Dividing the edges into groups, one of which a cheap cut must leave whole.

Only sides that cost at most a *budget* matter (see `cut_form`). Their cuts weigh at most B, which
is the budget less the sum of the negative fields. Take a unit of weight u, the *step*, and G groups
of edges with G·u > B, such that an edge of weight w stands in at most w / u groups. A cut with an
edge in every group would weigh at least G·u. So each cut that matters misses some group, and
survives when the edges of that group are contracted. It is enough to search the G contracted graphs
(Delling, Fleischman, Goldberg, Razenshteyn and Werneck, "An exact combinatorial algorithm for
minimum graph bisection", Mathematical Programming, 2015).

Any groups are correct. Good ones consist of a few long paths that lie far apart, the *clumps*: each
becomes a vertex of high degree, and fixing it raises the bound as much as fixing dozens of vertices
would. The groups take turns to claim a shortest path of unused edges, far from their other clumps.
Edges that are left over are attached to a clump that they touch.
"""

from collections.abc import Generator

import numpy as np

from cardcut._engines.flows.clumps import Groups
from cardcut._model.cut_form import CutGraph

PATHS = 6  # the clumps that a group aims at; it tries up to twice as many if they come out short
LEAST_USED_WEIGHT = 0.75  # the step is as long as lets the groups use this part of all weight
STEP_SHRINKAGE = 0.8  # from one step that is tried to the next
MOST_GROUPS = 5000
LEAST_DEGREE_PER_BUDGET = 0.7  # decomposing pays if a group's clumps have about so much degree
ATTACHED_PER_TURN = 2  # leftover edges
PATH_EFFORT, PATH_EFFORT_PER_ENTRY = 2e-5, 8e-9
ATTACHING_EFFORT_PER_VERTEX = 1e-7


class Decomposition:
    def __init__(self, graph: CutGraph, budget: int) -> None:
        self.graph = graph
        self.most_weight = max(0, budget - int(graph.field.sum(where=graph.field < 0)))
        weight = np.minimum(graph.weight, self.most_weight + 1)  # a heavier edge is in all groups
        self.step, total = max(1, int(np.median(weight)) if len(weight) else 1), weight.sum()
        while (weight - weight % self.step).sum() < LEAST_USED_WEIGHT * total:
            self.step = max(1, int(STEP_SHRINKAGE * self.step))
        self.count = self.most_weight // self.step + 1
        self.edges_each = int((weight // self.step).sum()) / 2 / self.count

    def is_promising(self) -> bool:
        """Each edge of a path adds the degree of a vertex, less the two ends of that edge."""
        graph = self.graph
        added = graph.degree.mean() - 2 * self.step
        enough = self.edges_each * added >= LEAST_DEGREE_PER_BUDGET * self.most_weight
        return bool(enough) and self.count <= MOST_GROUPS

    def groups(self, seed: int) -> Generator[float, None, list[dict[int, int]]]:
        """For each group, its vertices, each with an earlier neighbour or, as a root, itself."""
        groups = Groups(self.graph, self.count, self.step, seed)
        length = max(1, int(self.edges_each / PATHS))
        for _ in range(2 * PATHS):
            for group, vertices in enumerate(groups.leaders):
                if len(vertices) < self.edges_each + PATHS - length / 2:
                    groups.add_path(group, length)
                    yield PATH_EFFORT + PATH_EFFORT_PER_ENTRY * len(self.graph.weight)
        growing = list(range(self.count))
        while growing:
            growing.sort(key=lambda group: len(groups.leaders[group]))
            turns, growing = growing, []
            for group in turns:
                if groups.attach(group, max(ATTACHED_PER_TURN, length // PATHS)):
                    growing.append(group)
                yield ATTACHING_EFFORT_PER_VERTEX * len(groups.leaders[group])
        return groups.leaders
