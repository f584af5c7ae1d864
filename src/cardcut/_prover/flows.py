"""The tree of the flows engine, written down as a proof while it is searched.

Each node of that tree is a case of the proof. A branch is a `split`, and each graph of a
decomposition is a `contract`. The sets that part every group are closed by `parted`. A node that
the engine prunes is closed by `flows` at the engine's price. When the engine gives a part up to
decompose it, the steps about that part are taken back.
"""

from collections.abc import Callable, Generator
from fractions import Fraction
from weakref import WeakKeyDictionary

import numpy as np

from cardcut._algorithms.parametric_cut import FlowState, ParametricCut
from cardcut._checker.reading import Invalid, Record
from cardcut._engines import branch_cut, flows, semidefinite
from cardcut._engines.flows.decomposition import Decomposition
from cardcut._engines.flows.tree import FlowTree, Part, Task
from cardcut._model.cut_form import CutForm, is_cut_like
from cardcut._model.instance import Instance
from cardcut._model.pool import Node, pool_for
from cardcut._model.run import NO_BOUND, Run, Steps
from cardcut._native.arrays import Array
from cardcut._native.max_flow import FREE
from cardcut._prover.coarse_flow import coarse_flow
from cardcut._prover.proof import Proof

_OTHER_LEADERS = ("", branch_cut.NAME, semidefinite.NAME)  # none, or one whose bound the prover has


def suits_flows(instance: Instance, leader: str) -> bool:
    """Whether to try this proof first, if no constraint applies. `leader` has closed the search."""
    if not instance.has_choice or instance.terms.pair.max(initial=0) > 0:
        return False
    if leader != flows.NAME and (leader in _OTHER_LEADERS or not is_cut_like(instance)):
        return False
    # The form takes a uniform field for a constant, which a contracted score does not allow.
    return CutForm(instance).constant == 2 * instance.offset


class FlowProof(FlowTree):
    def __init__(self, proof: Proof, run: Run, bound: Callable[[], int]) -> None:
        """The run is about the proof's one open case, and `bound` gives what is to be proved."""
        super().__init__(pool_for(run, flows.NAME, run.root))
        self._proof, self._bound, self._free = proof, bound, proof.case.free
        self._leaders: WeakKeyDictionary[Part, Array] = WeakKeyDictionary()
        # No price needs to be higher than the weight of all cuts that matter, as masses are whole.
        self._most_price = Decomposition(self.graph, self.budget()).most_weight + 1

    def budget(self) -> int:
        """Not from the run's cutoff: a contracted score may take values that the root's skips."""
        return self.form.budget(self._bound())

    def steps(self) -> Steps:
        """The engine takes its nodes depth first, as the checker takes its cases."""
        if self.graph.mirrored and not self._proof.case.is_symmetric():
            self._proof.take({"rule": "widen"})
        return self._prove_part(*self.pool.nodes)

    def _prove_part(self, root: Node[Task]) -> Steps:
        start, expand, nodes = self._proof.mark(), self._make_expand(), [root]
        while nodes:
            children = yield from expand(nodes.pop())
            if children and _task(children[0]).leaders is not None:
                self._proof.return_to(start)
                yield from self._prove_decomposition(children)
                break
            nodes += children

    def _prove_decomposition(self, roots: list[Node[Task]]) -> Steps:
        part, unit = _task(roots[0]).part, self.form.unit
        names, step = self._names(part).tolist(), Decomposition(part.graph, self.budget()).step
        for root in roots:
            edges = (_task(root).leaders or {}).items()
            group = [names[end] for edge in edges if edge[0] != edge[1] for end in edge]
            self._proof.take(
                {"rule": "contract", "group": group, "penalty": unit * self._most_price}
            )
            yield from self._prove_part(root)
        self._close({"scale": 2, "parted": unit * step})

    def _expand(
        self, node: Node[Task], task: Task, relaxation: ParametricCut
    ) -> Generator[float, None, list[Node[Task]]]:
        part, state = task.part, task.state or self._first_state(node, task.part)
        while True:  # if a better set turns up, the last price may not be the one that prunes
            budget, state.bound = self.budget(), -NO_BOUND
            children = yield from super()._expand(node, task._replace(state=state), relaxation)
            if children or budget == self.budget():
                break
        if not children:
            price = self.form.unit * self._price(state, relaxation)
            self._close((yield from coarse_flow(self._proof.case, self._bound(), price)))
        elif (child := _task(children[0]).state) is not None:
            self._proof.split(self._place(part, int(np.argmax(child.fixed != state.fixed))))
        return children

    def _first_state(self, node: Node[Task], part: Part) -> FlowState:
        """The checker's mirror leaves a vertex out, where the engine's takes it in."""
        state = super()._first_state(node, part)
        for vertex in np.flatnonzero(state.fixed != FREE).tolist():
            state.fixed[vertex] = 0
            self._proof.mirror(self._place(part, vertex))
        return state

    def _price(self, state: FlowState, relaxation: ParametricCut) -> Fraction:
        """The one that has pruned. A node that needed no flow has one side, or no allowed mass."""
        graph, most = relaxation.graph, Fraction(self._most_price)
        if state.bound > -NO_BOUND:
            price = Fraction(state.price << relaxation.down, 1 << relaxation.up)
            return max(-most, min(price, most))
        if graph.mass @ (state.fixed == 1) > graph.most:
            return -most
        return most * int(graph.mass @ (state.fixed != 0) < graph.least)

    def _close(self, multipliers: Record) -> None:
        if self._proof.narrow(self._bound(), multipliers, least_share=1) is not None:
            raise Invalid("the checker does not confirm what the engine has pruned")

    def _place(self, part: Part, vertex: int) -> int:
        return int(self._proof.case.free.searchsorted(self._names(part)[vertex]))

    def _names(self, part: Part) -> Array:
        """For each vertex of a part, the one that stands for it in the contracted score."""
        return self._leaders.get(part, self._free)

    def _contracted(self, task: Task, share: float) -> Part:
        part, names = super()._contracted(task, share), self._names(task.part)
        replaced = [v for v, earlier in (task.leaders or {}).items() if v != earlier]
        self._leaders[part] = np.delete(names, replaced)
        return part


def _task(node: Node[Task]) -> Task:
    assert node.warm
    return node.warm
