"""All engines in turns, for an instance that has proved hard."""

from collections.abc import Callable
from functools import partial

from cardcut import _tuning
from cardcut._engines import branch_cut
from cardcut._engines.best_first import NO_BOUND
from cardcut._engines.decomposition import tree_decomposition
from cardcut._heuristics.annealing import anneal
from cardcut._instance import Instance
from cardcut._reduce import open_core
from cardcut._run import Engine, Run, Steps
from cardcut._steps import for_effort, in_turns, on_threads

_SEMIDEFINITE = "semidefinite"
_IMPORT_SECONDS = 0.2  # that libraries may take to load, which nothing can cut short
_WAIT = 0.01  # the effort charged for a turn that is passed


def contest(instance: Instance, run: Run, search: Steps) -> Steps:
    """`search` is the branch and bound, which may have begun."""
    if (core := open_core(instance, run)) is None:
        return
    run.tighten(core.edge_bound(), "reduction")
    yield 5e-9 * instance.edge_count
    instance = core if 2 * core.size < instance.size else instance
    annealers = [anneal(instance, run) for _ in range(run.limits.threads)]
    yield from for_effort(annealers[0], min(0.01, 1e-6 * instance.k))
    cuts = branch_cut.BranchAndCut(core, run) if core.edge_count <= _tuning.LP_MOST_EDGES else None
    weights = _Weights(instance, run)
    contenders: list[tuple[Steps, Callable[[], float]]] = [
        (on_threads(annealers, after=0.1), weights.annealing),
        (search, weights.search),
    ]
    if cuts is not None:
        contenders[:0] = [
            (_cutting(cuts, instance, run), partial(weights.by_bound, branch_cut.NAME)),
            (_on_each_core(_decomposition, cuts, run), lambda: 0.6),
            (_on_each_core(_semidefinite, cuts, run), partial(weights.by_bound, _SEMIDEFINITE)),
        ]
    for effort in in_turns(contenders):
        weights.effort += effort * (effort != _WAIT)
        yield effort


class _Weights:
    """How much effort each contender gets, relative to 1 for the engine with the best bound."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.instance, self.run, self.effort = instance, run, 0.0

    @property
    def youth(self) -> float:
        """Falls from 1 to 0. Early bounds say little about where an engine will get."""
        return 1 / (1 + self.effort / _tuning.YOUTH_EFFORT)

    def by_bound(self, engine: str) -> float:
        run = self.run
        if run.bounds.get(engine, NO_BOUND) >= NO_BOUND // 2:
            return 0.7
        closeness = max(run.bound - run.cutoff, 1) / max(run.bounds[engine] - run.cutoff, 1)
        return min(1.0, max(_tuning.LEAST_WEIGHT, self.youth, closeness**3))

    def annealing(self) -> float:
        """More where no proof is near, since the set is then what the user gets."""
        far = self.run.bound - self.run.cutoff > 0.01 * abs(self.run.cutoff)
        return 0.12 + 0.4 * far * (1 - self.youth) ** 4

    def search(self) -> float:
        """Its bound hardly moves until it is done, so k has to tell."""
        if self.instance.k > _tuning.SMALL_K:
            return 0.02
        return 1.0 if self.instance.terms.attracts else 0.1 + 0.5 * self.youth


def _cutting(cuts: branch_cut.BranchAndCut, instance: Instance, run: Run) -> Steps:
    """The root is one thread's work, so the others anneal beside it."""
    helpers = [anneal(instance, run) for _ in range(run.limits.threads - 1)]
    yield from on_threads([cuts.root(), *helpers], after=0.1)
    yield from cuts.tree()


def _on_each_core(engine: Engine, cuts: branch_cut.BranchAndCut, run: Run) -> Steps:
    """Run an engine on what the LP has left, and afresh whenever that has become much smaller."""
    while True:
        core = cuts.core
        steps = engine(core, run)
        try:
            while cuts.core.size >= _tuning.CORE_SHRINKAGE * core.size:
                effort = next(steps, None)
                yield _WAIT if effort is None else effort
        finally:
            steps.close()


def _decomposition(core: Instance, run: Run) -> Steps:
    yield 1e-6 * core.edge_count  # the LP goes first, and often leaves less to decompose
    yield from tree_decomposition(core, run)


def _semidefinite(core: Instance, run: Run) -> Steps:
    if core.size <= _tuning.SDP_MOST_VERTICES:
        for _ in range(3 + int(_tuning.SDP_WAIT_PER_ENTRY * core.size**2 / _WAIT)):
            yield _WAIT
        if run.seconds_left > _IMPORT_SECONDS:
            from cardcut._engines.semidefinite import semidefinite

            yield from semidefinite(core, run)
