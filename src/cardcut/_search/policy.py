"""The one table of engines: where each applies, how long it waits, and its share of the effort.

An engine's code is imported when it first runs. Efforts are in estimated seconds (see `run`).
"""

import importlib
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from cardcut._model import conflicts, density
from cardcut._model.instance import Instance
from cardcut._model.run import Algorithm, Run, Steps
from cardcut._model.steps import TURN, for_effort, on_threads
from cardcut._presolve.reduction import open_core
from cardcut._search import shares
from cardcut._search.heuristics import better_sets
from cardcut._search.nesting import nested
from cardcut._search.opening import first_moment
from cardcut._search.portfolio import Member, On, Portfolio

PRESOLVE_EFFORT_PER_EDGE = 5e-9  # of the reduction that opens the portfolio
WAIT_PER_EDGE = 1e-6  # effort that the LP gets first, since it often leaves a smaller core
MOST_DENSE_VERTICES = 2100  # for the dense semidefinite bound; beyond, the sparse one takes over
MOST_COMPONENT_VERTICES = 2000
FIRST_HEURISTIC_PER_K, FIRST_HEURISTIC_MOST = 1e-6, 0.01  # effort before any engine starts
HEURISTIC_ALONE_EFFORT = 0.1  # before further threads join them
DENSE_IMPORT_SECONDS = 0.05  # that its modules may take to load, which nothing can cut short


def _code(path: str, **options: Any) -> Callable[..., Any]:
    def call(*arguments: Any, **more: Any) -> Any:
        module, _, name = f"cardcut.{path}".rpartition(".")
        return getattr(importlib.import_module(module), name)(*arguments, **options, **more)

    return call


def portfolio(
    instance: Instance, run: Run, begun: Steps | None, engines: Mapping[str, Member] | None = None
) -> Steps:
    """Of all engines or the given ones. `begun` is the branch and bound of the first moment."""
    if (core := open_core(instance, run)) is None:
        return
    run.tighten(core.edge_bound(), "reduction")
    yield PRESOLVE_EFFORT_PER_EDGE * instance.edge_count
    state = Portfolio(core if 2 * core.size < instance.size else instance, core, run)
    searches = [better_sets(state.instance, run) for _ in range(run.limits.threads)]
    first_effort = min(FIRST_HEURISTIC_MOST, FIRST_HEURISTIC_PER_K * state.instance.most)
    yield from for_effort(searches[0], first_effort)
    rows = dict(engines or ENGINES)
    if state.instance.has_conditions:  # the last member must be able to finish any instance
        rows["branch-and-cut"] = rows.pop("branch-and-cut")
    *members, (name, last) = rows.items()
    heuristic = Member(
        lambda *_: on_threads(searches, HEURISTIC_ALONE_EFFORT),
        shares.of_the_heuristics,
        honours=_anything,
    )
    last = last._replace(search=lambda *_: begun) if begun else last
    yield from state.take_turns(dict([*members, ("heuristic", heuristic), (name, last)]))


def as_it_is(instance: Instance, run: Run) -> Steps:
    """For a root that presolve has produced, and so cannot improve."""
    instance = instance.smaller_side()
    yield from portfolio(instance, run, (yield from first_moment(instance, run)))


def _small_blocks(instance: Instance, run: Run) -> Steps:
    yield from ENGINES["tree-decomposition"].search(instance, run)
    yield from as_it_is(instance, run)


def _dense_part(instance: Instance, run: Run) -> Steps:
    yield from _code("_heuristics.dense_spots.one_round")(instance, run)
    names = "tree-decomposition", shares.NONNEGATIVE, "semidefinite", "branch-and-cut"
    engines = {name: ENGINES[name] for name in names}
    # The price on each vertex hides that this is a densest subgraph.
    engines[shares.NONNEGATIVE] = engines[shares.NONNEGATIVE]._replace(applies=shares.is_half_dense)
    yield from portfolio(instance, run, None, engines)


def _dense_in_time(core: Instance, run: Run) -> Steps:
    if run.seconds_left > DENSE_IMPORT_SECONDS:
        yield from ENGINES["semidefinite"].search(core, run)


_bound_and_round = _code("_engines.sparse_sdp.search.bound_and_round")


def _sparse_alone(instance: Instance, run: Run) -> Steps:
    """It never branches, and leaves the rest of the proof to another engine."""
    yield from run.if_memory_allows(_bound_and_round(instance, run), shares.SPARSE)
    finisher = (
        "branch-and-cut" if instance.edge_count <= shares.MOST_LP_EDGES else "branch-and-bound"
    )
    yield from ENGINES[finisher].search(instance, run)


_nest = partial(nested, as_it_is)
_nest_small, _nest_dense = partial(nested, _small_blocks), partial(nested, _dense_part)
_decomposition = _code("_engines.decomposition.sizes.tree_decomposition")
_twins = _code("_engines.twins.counting.count_twins")
_sweep = _code("_engines.sweep.search.sweep", nest=_nest)
_planar = _code("_engines.planar.search.planar")
_components = _code("_engines.components.search.solve_components", nest=_nest)
blocks = _code("_engines.blocks.search.solve_blocks", nest=_nest, nest_small=_nest_small)


def _anything(_: Instance) -> bool:
    return True


def _with(search: Callable[..., Steps], **options: Any) -> Callable[[Portfolio], Algorithm]:
    return lambda _: partial(search, **options)


def _waiting(search: Callable[..., Steps]) -> Callable[[Portfolio], Algorithm]:
    return lambda state: partial(search, wait=partial(shares.wait_for_a_table, state))


def _never_repels(instance: Instance) -> bool:
    return bool(instance.terms.pair.max(initial=0) <= 0)


# By the methods' names, in the order in which the portfolio starts them
ENGINES: dict[str, Member] = {
    "cores": Member(
        _code("_engines.cores.search.on_inner_shells", nest=_nest_dense),
        share=lambda _: 5.0,  # the engines that it stands for have a far larger graph to work on
        takes=lambda core: density.rewards_density(core) and not density.is_full(core),
        on=On.EACH_CUTOFF,
        limit="the method cores needs pairs that attract, and a graph with a dense k-core",
        general=False,
    ),
    "russian-doll": Member(
        _code("_engines.russian_doll.sizes.russian_doll", nest=_nest),
        explore=_code("_engines.russian_doll.sizes.explore"),
        share=shares.of_the_dolls,
        applies=shares.suits_the_dolls,
    ),
    "conflicts": Member(
        _code("_engines.conflicts.tree.conflicts"),
        explore=_code("_engines.conflicts.tree.explore"),
        share=shares.of_conflicts,
        takes=conflicts.can_have_conflicts,
        applies=conflicts.is_independent_set,
        on=On.EACH_CORE,
        limit="the method conflicts needs a free size, pairs that all repel, and up to "
        f"{conflicts.MOST_VERTICES} vertices",
        general=False,
    ),
    "arborescence": Member(
        _code("_engines.arborescence.tree.arborescence"),
        explore=_code("_engines.arborescence.tree.explore"),
        share=lambda state: shares.ARBORESCENCE_SHARE * state.share_by_bound("arborescence"),
        takes=lambda instance: instance.links is not None,
        limit="the method arborescence is for connected sets",
        general=False,
        honours=_anything,
    ),
    "upper-planes": Member(
        _code("_engines.planes.tree.upper_planes"),
        explore=_code("_engines.planes.tree.explore"),
        share=shares.on_a_knapsack,
        takes=lambda core: core.size <= shares.MOST_PLANE_VERTICES,
        applies=shares.is_knapsack,
        on=On.EACH_CORE,
        limit=f"the method upper-planes takes up to {shares.MOST_PLANE_VERTICES} vertices",
        honours=_anything,
    ),
    "concave": Member(
        _code("_engines.concave.tree.concave"),
        explore=_code("_engines.concave.tree.explore"),
        share=lambda state: 8.0 * state.share_by_bound("concave"),  # if it leads, it does by far
        takes=lambda core: core.size <= density.MOST_MATRIX_VERTICES,
        applies=lambda core: (
            density.is_full(core) and _code("_engines.concave.concavity.looks_concave")(core)
        ),
        honours=lambda instance: instance.links is None,
        limit=f"the method concave takes up to {density.MOST_MATRIX_VERTICES} vertices",
    ),
    "branch-and-cut": Member(
        _code("_engines.branch_cut.tree.branch_and_cut"),
        explore=_code("_engines.branch_cut.tree.explore"),
        share=shares.of_the_lp,
        applies=lambda core: core.edge_count <= shares.MOST_LP_EDGES or core.has_conditions,
        honours=_anything,
    ),
    "flows": Member(
        _code("_engines.flows.search.flows"),
        explore=_code("_engines.flows.tree.explore"),
        share=shares.of_flows,
        takes=_never_repels,
        applies=shares.suits_flows,
        honours=_anything,
        on=On.INSTANCE,
        limit="the method flows needs a minimum cut, or another problem in which no pair repels",
        general=False,
    ),
    "planar": Member(
        _planar,
        share=lambda _: shares.PLANAR_SHARE,
        takes=_never_repels,
        applies=shares.may_be_planar,
        honours=_anything,
        on=On.INSTANCE,
        in_turn=_waiting(_planar),
        limit="the method planar needs a minimum cut of a planar graph that is connected, has no "
        "narrow necks, and has small whole weights",
        general=False,
    ),
    "tree-decomposition": Member(
        _decomposition,
        apart=_decomposition,
        share=lambda _: 0.6,  # it has no useful bound until it is nearly done
        delay=lambda core: WAIT_PER_EDGE * core.edge_count,
        on=On.EACH_CORE,
        limit="a tree decomposition of this graph would not fit into memory",
    ),
    "sweep": Member(
        _sweep,
        share=lambda _: shares.SWEEP_SHARE,
        takes=lambda core: core.size_is_free,
        delay=lambda core: shares.SWEEP_SHARE * (TURN + WAIT_PER_EDGE * core.edge_count),
        on=On.EACH_CORE,
        in_turn=_waiting(_sweep),
        limit="the method sweep needs a free size, and a graph of small pathwidth",
        general=False,
    ),
    "twins": Member(
        _twins,
        share=lambda _: 1.0,  # where it applies at all, it knows that it will finish
        applies=lambda core: core.edge_count <= shares.MOST_LP_EDGES,
        delay=lambda core: TURN + WAIT_PER_EDGE * core.edge_count,
        on=On.EACH_CORE,
        in_turn=_with(_twins, most_share=0.5),  # with more classes, a tree decomposition is better
        limit="this graph has too few twins for the method twins",
        general=False,
    ),
    "blocks": Member(
        blocks,
        share=lambda state: shares.BLOCKS_SHARE * state.share_by_bound("blocks"),
        # A smaller set is far from the best of any size.
        applies=lambda core: core.most >= 0.4 * core.size and core.edge_count <= 1_000_000,
        delay=lambda core: TURN + WAIT_PER_EDGE * core.edge_count,
        on=On.EACH_CORE,
        in_turn=_with(blocks, most_kept=0.6),  # or it would only repeat the others' search
        limit="the method blocks proves only what is also the best set of any size",
        general=False,
    ),
    "components": Member(
        _components,
        share=lambda _: 1.0,  # where it applies, other engines multiply the components' trees
        takes=lambda core: core.size <= MOST_COMPONENT_VERTICES,
        # Sparser components are left to tree decomposition.
        applies=lambda core: core.edge_count >= 3 * core.size and not core.size_is_free,
        delay=lambda _: 5 * TURN,
        on=On.EACH_CORE,
        in_turn=_with(_components, most_share=0.6),
        limit=f"the method components takes up to {MOST_COMPONENT_VERTICES} vertices, "
        "in two components or more",
        general=False,
    ),
    shares.NONNEGATIVE: Member(
        _code("_engines.nonnegative.tree.doubly_nonnegative"),
        explore=_code("_engines.nonnegative.tree.explore"),
        share=shares.of_the_nonnegative_bound,
        takes=lambda core: core.size <= MOST_DENSE_VERTICES,
        applies=lambda core: (
            density.rewards_density(core)
            and shares.is_half_dense(core)
            and not shares.is_favourite(core)
        ),
        delay=shares.wait_of_the_nonnegative_bound,
        on=On.EACH_CORE,
        limit=f"the method doubly-nonnegative takes up to {MOST_DENSE_VERTICES} vertices",
    ),
    "semidefinite": Member(
        _code("_engines.semidefinite.tree.semidefinite"),
        explore=_code("_engines.semidefinite.tree.explore"),
        share=shares.of_the_dense_bound,
        takes=lambda core: core.size <= MOST_DENSE_VERTICES,
        delay=lambda core: (
            shares.DENSE_WAIT
            + shares.DENSE_WAIT_PER_ENTRY * core.size**2 * (not shares.is_favourite(core))
        ),
        on=On.EACH_CORE,
        in_turn=lambda _: _dense_in_time,
        limit=f"the method semidefinite takes up to {MOST_DENSE_VERTICES} vertices",
        honours=_anything,
    ),
    shares.SPARSE: Member(
        _sparse_alone,
        apart=_bound_and_round,
        share=shares.of_the_sparse_bound,
        applies=lambda core: (
            core.size > MOST_DENSE_VERTICES and core.edge_count <= shares.SPARSE_MOST_EDGES
        ),
        on=On.EACH_CORE,
        in_turn=lambda state: partial(shares.sparse_in_turn, state, _bound_and_round),
    ),
    "branch-and-bound": Member(
        _code("_engines.branch_bound.tree.branch_and_bound"),
        explore=_code("_engines.branch_bound.tree.explore"),
        share=shares.of_branch_and_bound,
    ),
}
