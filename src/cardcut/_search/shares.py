"""The entries of `policy` that take more than a line: when a member suits, and its share.

A share of the effort is relative to 1 for the engine with the best bound.
"""

from collections.abc import Callable, Generator

from cardcut._model import cut_form, density
from cardcut._model.instance import Instance
from cardcut._model.mass import mass_of
from cardcut._model.run import NO_BOUND, Run, Stage, Steps
from cardcut._model.steps import TURN, Wait
from cardcut._search.opening import SMALL_K
from cardcut._search.portfolio import LEAST_SHARE, Portfolio

MOST_LP_EDGES = 2_000_000  # beyond this and the like limits, steps would outlast a time limit

# The heuristics
HEURISTIC_LEAST_SHARE = 0.12
HEURISTIC_EXTRA_SHARE = 0.4  # where no proof is near, since the set is then what the user gets
HEURISTIC_DELAY_EXPONENT = 4  # the higher, the later after the warm-up the extra share sets in
PLATEAU_FACTOR, PLATEAU_EFFORT = 40, 10.0  # times as much for independent sets, for about so long
LARGE_FREE_CORE, LARGE_FREE_FACTOR = 1500, 3  # and for so many vertices without a size
NEAR_PROOF_GAP = 0.01  # a proof counts as near within this relative gap,
NEAR_PROOF_MEMBERS, NEAR_PROOF_EFFORT = 8, 1.5  # after that effort, so many members' worth
NEAR_PROOF_STEPS = 4  # or within so many steps between values, which small values need


def of_the_heuristics(state: Portfolio) -> float:
    run, near = state.run, NEAR_PROOF_GAP
    if state.effort > NEAR_PROOF_EFFORT and not run.core.size_is_free:
        near = min(near, NEAR_PROOF_MEMBERS / max(1, run.core.most))
    if _within(run, run.bound, near) or run.bound - run.cutoff < NEAR_PROOF_STEPS * run.granularity:
        return HEURISTIC_LEAST_SHARE
    extra = HEURISTIC_EXTRA_SHARE * (1 - state.warm_up_left) ** HEURISTIC_DELAY_EXPONENT
    if "conflicts" in run.bounds:
        extra *= PLATEAU_FACTOR * min(
            state.effort, PLATEAU_EFFORT / (state.effort + PLATEAU_EFFORT)
        )
    elif run.core.size_is_free and run.core.size > LARGE_FREE_CORE:
        extra *= LARGE_FREE_FACTOR
    return HEURISTIC_LEAST_SHARE + extra


def _within(run: Run, bound: int, gap: float) -> bool:
    return bound - run.cutoff <= gap * abs(run.cutoff)


# Branch and bound, whose bound hardly moves until it is done, so that k has to tell
LARGE_K_SHARE, SMALL_K_SHARE = 0.02, 0.1
WARM_UP_SHARE = 0.5  # added at small k during the warm-up


def of_branch_and_bound(state: Portfolio) -> float:
    if state.instance.most > SMALL_K:
        return LARGE_K_SHARE
    if state.instance.terms.attracts:
        return SMALL_K_SHARE if density.rewards_density(state.instance) else 1.0
    return SMALL_K_SHARE + WARM_UP_SHARE * state.warm_up_left


# Branch and cut. On a small core the semidefinite bound is the first to be good, but the LP's may
# yet pass it. So once such a core has proved hard, the root gets a large share for a short time.
SMALL_CORE, HARD_EFFORT, ROOT_SHARE = 600, 0.3, 8.0


def of_the_lp(state: Portfolio) -> float:
    hard = state.run.core.size <= SMALL_CORE and state.effort > HARD_EFFORT
    at_root = state.run.stages.get("branch-and-cut") is Stage.OPENING
    at_root = at_root and not is_knapsack(state.run.core)
    return ROOT_SHARE if hard and at_root else state.share_by_bound("branch-and-cut")


# Russian doll search, whose bound is weak while many sizes are left
DOLL_MOST_K, DOLL_SPARSE_DIVISOR = 150, 10  # on a graph whose mean degree is below its size / this
DOLL_MOST_K_IF_DENSE, DOLL_MOST_VERTICES_IF_DENSE = 16, 1000
DOLL_SHARE, DOLL_SMALL_K = 5.0, 24  # up to that size it has its share whatever its bound


def suits_the_dolls(core: Instance) -> bool:
    sparse = DOLL_SPARSE_DIVISOR * 2 * core.edge_count < core.size**2
    small = core.most <= DOLL_MOST_K_IF_DENSE and core.size <= DOLL_MOST_VERTICES_IF_DENSE
    return density.rewards_density(core) and (small or (sparse and core.most <= DOLL_MOST_K))


def of_the_dolls(state: Portfolio) -> float:
    small = state.instance.most <= DOLL_SMALL_K
    return DOLL_SHARE * (1 if small else state.share_by_bound("russian-doll"))


# Hard conflicts. Their search is far ahead where they are dense, though its bound hardly moves.
DENSE_CONFLICT_SHARE, CONFLICTS_SHARE = 0.05, 4.0  # of all pairs of vertices; of the effort


def of_conflicts(state: Portfolio) -> float:
    core = state.run.core
    dense = 2 * core.edge_count >= DENSE_CONFLICT_SHARE * core.size**2
    return CONFLICTS_SHARE if dense else state.share_by_bound("conflicts")


# The sweep knows its effort beforehand, and shows nothing until it has spent it all. The planar
# engine is much the same. The others first get a part of that effort.
SWEEP_SHARE, WAIT_PER_KNOWN_EFFORT = 6.0, 0.25


def wait_for_a_table(state: Portfolio, effort: float) -> Generator[float, None, bool]:
    """Whether it can then end in time."""
    while state.effort < WAIT_PER_KNOWN_EFFORT * effort:
        yield Wait(SWEEP_SHARE * TURN)
    return effort < state.run.seconds_left


# The blocks. At an equal bound they are ahead, since the same engines have less to do there.
BLOCKS_SHARE = 5.0

# Connected sets, where no other engine has the condition in its bound
ARBORESCENCE_SHARE = 8.0

# Quadratic knapsacks. The searches that close them have a bound that hardly moves until the end.
MOST_PLANE_VERTICES = 1000
SMALL_KNAPSACK, SMALL_KNAPSACK_SHARE, LARGE_KNAPSACK_SHARE = (
    500,
    6.0,
    0.5,
)  # a larger one stays open


def on_a_knapsack(state: Portfolio) -> float:
    return SMALL_KNAPSACK_SHARE if state.run.core.size <= SMALL_KNAPSACK else LARGE_KNAPSACK_SHARE


def is_knapsack(instance: Instance) -> bool:
    one_row = instance.constraints is not None and len(instance.constraints) == 1
    return one_row and density.rewards_density(instance) and not mass_of(instance).is_size


# Flows
FLOWS_MOST_EDGES = 5_000_000
FLOWS_CLOSING_SHARE, FLOWS_OPENING_SHARE = 10.0, 2.0


def suits_flows(whole: Instance) -> bool:
    suits = is_knapsack(whole) or cut_form.is_cut_like(whole)
    return suits and whole.edge_count <= FLOWS_MOST_EDGES


def of_flows(state: Portfolio) -> float:
    share, stage = state.share_by_bound("flows"), state.run.stages.get("flows")
    if is_knapsack(state.run.core):
        return on_a_knapsack(state) / 2
    if stage is Stage.OPENING and state.run.stats.get("engine") == "planar":
        return FLOWS_OPENING_SHARE  # their bound starts lower than that engine's, but rises faster
    if stage is Stage.CLOSING:
        return FLOWS_CLOSING_SHARE * share**0.5
    return share * (FLOWS_OPENING_SHARE if stage is Stage.OPENING else 1)


# Planar graphs
PLANAR_MOST_EDGES, PLANAR_SHARE = 1_000_000, 8.0


def may_be_planar(whole: Instance) -> bool:
    few = whole.edge_count <= min(3 * whole.size, PLANAR_MOST_EDGES)
    return few and cut_form.is_cut_like(whole)


# The dense semidefinite bound is the favourite on a small core that is not sparse, unless few
# vertices are to be chosen.
FAVOURITE_VERTICES, FAVOURITE_DEGREE = 300, 6  # at most, and at least on average
FAVOURITE_K_DIVISOR = 12  # k must reach the number of vertices divided by this
FAVOURITE_SHARE = 8.0  # for as long as no other engine has a better bound
TRIAL_VERTICES = 1200  # up to here, its first rounds get as much as an LP that has tailed off
BESIDE_FLOWS_SHARE = 3.0  # and there it gets more than the flows, unless their tree is closing
DENSE_WAIT, DENSE_WAIT_PER_ENTRY = 0.03, 6e-7  # the favourite is spared the second


def is_favourite(core: Instance) -> bool:
    size, k = core.size, min(core.most, core.size - core.least)
    small = size <= min(FAVOURITE_VERTICES, FAVOURITE_K_DIVISOR * k)
    return small and FAVOURITE_DEGREE * size <= 2 * core.edge_count and not core.has_conditions


def of_the_dense_bound(state: Portfolio) -> float:
    run, own = state.run, state.run.bounds.get("semidefinite", NO_BOUND)
    leads = own == NO_BOUND or own < run.bound + run.granularity
    if leads and is_favourite(run.core):
        return FAVOURITE_SHARE
    share, stage = state.share_by_bound("semidefinite"), run.stages.get
    if run.core.size > TRIAL_VERTICES:
        return share
    if stage("semidefinite") is Stage.OPENING and stage("branch-and-cut") is Stage.ONGOING:
        share = max(share, state.share_by_bound("branch-and-cut"))
    if stage("flows") in (Stage.OPENING, Stage.ONGOING) and not run.core.constraints:
        share = BESIDE_FLOWS_SHARE * max(share, state.share_by_bound("flows"))
    return share


# The doubly nonnegative bound is for dense subgraphs. Where they are sparse, the LP is far cheaper.
NONNEGATIVE = "doubly-nonnegative"
NONNEGATIVE_SHARE, NONNEGATIVE_WAIT_PER_ENTRY = 8.0, 1e-7
NONNEGATIVE_DEGREE = 10  # at least, on average


def is_half_dense(core: Instance) -> bool:
    return NONNEGATIVE_DEGREE * core.size <= 2 * core.edge_count and not density.is_full(core)


def wait_of_the_nonnegative_bound(core: Instance) -> float:
    return (
        HARD_EFFORT
        if is_favourite(core)
        else DENSE_WAIT + NONNEGATIVE_WAIT_PER_ENTRY * core.size**2
    )


def of_the_nonnegative_bound(state: Portfolio) -> float:
    """Beside the favourite its root is weaker, but it branches far sooner."""
    small = is_favourite(state.run.core)
    return NONNEGATIVE_SHARE * (1 if small else state.share_by_bound(NONNEGATIVE))


# The sparse semidefinite bound comes all at once at the end, so it is judged by its forecast.
SPARSE = "sparse-semidefinite"
SPARSE_MOST_EDGES = 10_000_000
SPARSE_LEAST_GAP = 0.005  # relative; a narrower one is beyond a bound without cuts
SPARSE_WAIT_PER_VERTEX, SPARSE_WAIT_PER_EDGE = 8e-6, 2e-6  # of the portfolio's effort,
SPARSE_LEAST_WAIT, SPARSE_MOST_WAIT = 0.2, 1.0  # within these limits
WAIT_PER_EFFORT = 0.3  # a factorisation waits until the portfolio has spent this part of its cost,
NARROW_GAP, NARROW_WAIT_PER_EFFORT = 0.01, 4  # or this part, if the forecast's gap is so narrow
FORECASTING_SHARE, SPARSE_LEADING_SHARE = 0.5, 4.0  # before a forecast; up to the first bound
CLEAR_LEAD = 0.9  # a forecast is good if it leaves at most this part of the gap


def sparse_in_turn(
    state: Portfolio, search: Callable[..., Steps], core: Instance, run: Run
) -> Steps:
    def wanted(forecast: int, effort: float) -> bool:
        run.forecasts[SPARSE] = forecast
        wait = NARROW_WAIT_PER_EFFORT if _suits_the_lp(run, forecast) else WAIT_PER_EFFORT
        return forecast < run.bound and state.effort >= wait * effort

    run.forecasts.pop(SPARSE, None)
    wait = SPARSE_WAIT_PER_VERTEX * core.size + SPARSE_WAIT_PER_EDGE * core.edge_count
    wait = min(max(wait, SPARSE_LEAST_WAIT), SPARSE_MOST_WAIT)
    while state.effort < wait or _within(run, run.bound, SPARSE_LEAST_GAP):
        yield TURN
    yield from search(core, run, wanted)


def of_the_sparse_bound(state: Portfolio) -> float:
    run, forecast = state.run, state.run.forecasts.get(SPARSE)
    if forecast is None:
        return FORECASTING_SHARE
    if forecast >= run.bound or _suits_the_lp(run, forecast):
        return LEAST_SHARE
    if forecast - run.cutoff <= CLEAR_LEAD * (run.bound - run.cutoff):
        return 1.0 if SPARSE in run.bounds else SPARSE_LEADING_SHARE
    return FORECASTING_SHARE


def _suits_the_lp(run: Run, forecast: int) -> bool:
    """Where even a bound without cuts is close, the LP will come closer, if it runs at all."""
    return _within(run, forecast, NARROW_GAP) and run.core.edge_count <= MOST_LP_EDGES
