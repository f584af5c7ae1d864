"""solve, decide and evaluate."""

import math
import os
from collections.abc import Hashable, Iterable
from typing import Any

from cardcut._api.checks import checked_bonus, checked_limits, reading, real_number
from cardcut._api.methods import engine_for
from cardcut._api.route import route
from cardcut._api.scoring.objective import USUAL
from cardcut._api.sizes import Size
from cardcut._api.watching import ProgressOption, Watcher
from cardcut._errors import InputError
from cardcut._formats.problems import as_problem
from cardcut._graph import Graph
from cardcut._model.run import Limits
from cardcut._quadratic.model import Model, underlying_graph
from cardcut._result import Decision, Interrupted, Result


def solve(
    graph: Any,
    k: Size = ...,
    *,
    objective: str | float = USUAL,
    minimize: bool = False,
    weight: Hashable = None,
    directed: bool = False,
    bonus: Any = None,
    include: Iterable[Any] = (),
    exclude: Iterable[Any] = (),
    constraints: Iterable[Any] | None = None,
    connected: bool = False,
    start: Iterable[Any] | None = None,
    method: str = "auto",
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    progress: ProgressOption = None,
    client: Any = None,
    certificate: str | os.PathLike[str] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    memory_limit: float | str | None = None,
) -> Result:
    """Find the best k vertices of a graph, and prove it or bound how far off they may be.

    Args:
        graph: A Graph, a path, a NetworkX, igraph or rustworkx graph, a SciPy sparse matrix,
            a data frame or an iterable of edges. Or a Model or a dimod BQM or CQM, whose set is
            the variables at 1 (or +1), and which has its own objective and sense.
        k: The number of vertices to choose, from 0 to all; or a `range` of sizes; or None for
            any size, which is Max-Cut; or text: "40..60", "50%", "49%..51%" or "any".
            A model needs none.
        objective: "cut" (edges that leave the set), "inside" (edges within it), "cover" (edges
            that touch it), or a number α from 0 to 1 for (1 − α)·inside + α·cut.
        minimize: Seek the least value; `bound` is then a lower bound.
        weight: The edge attribute or column that holds weights, or True for the usual one.
            None counts edges. A Graph keeps the weights that it was made with.
        directed: Keep the directions, so that the cut counts the arcs that leave the set.
            A Graph keeps the directions that it was made with.
        bonus: Per vertex, a number added to the value when it is chosen. It is given like the
            coefficients of a `Constraint`.
        include: Vertices that must be in the set.
        exclude: Vertices that must not.
        constraints: A list of `Constraint`s and `quotas` that the set must meet.
        connected: Allow only sets that are connected by their own edges, in either direction.
        start: An allowed set; the result is never worse.
        method: "auto", or one engine or published method by name.
        solver: The MIP solver for the ILP methods; "highs" by default.
        time_limit: Seconds, after which the best set and bound so far are returned.
        gap: Stop once the bound is within this fraction of the value.
        threads: The most threads to use; all processors by default.
        seed: One thread, one seed and no time limit give the same set each time.
        progress: True shows a live line. A function gets a `Progress` ten times a second.
        client: A Dask client, over whose workers a hard instance is spread.
        certificate: A file for a proof that `verify` checks. The search then gets half of a time
            limit. If the proof is weaker than the result or missing, `notes` says why.
        checkpoint: A file to which the search is saved as it goes, and from which the same call
            goes on. One that is damaged, or is of another question, is refused and left as it is.
        memory_limit: Bytes, or text such as "4G"; by default what the machine or its container
            allows. Near it the search saves memory at the cost of time.

    Raises:
        InputError: The input cannot be used.
        Infeasible: It is proved that no set is allowed. This is an InputError.
        Interrupted: Ctrl-C; its `result` holds the best set and bound so far.
        TimeoutError: The time limit passed before the graph was read, or before any allowed set
            was found.
    """
    with Watcher(progress) as watcher:
        limits = checked_limits(time_limit, gap, threads, seed, solver, memory_limit)
        engine = engine_for(method, solver, client)
        if certificate is not None:
            from cardcut._api import certifying

            path = certifying.checked_certificate(certificate, graph, method)
        graph = load(graph, weight, directed, limits)
        if certificate is not None and bonus is not None and isinstance(graph, Model):
            raise InputError("a model's certificate covers no bonus; add it to the linear terms")
        asking, searching = route(
            graph, objective, minimize, method, connected or bool(certificate)
        )
        terms = objective, minimize, bonus, include, exclude, constraints, connected
        question = asking(graph, *terms, limits.deadline)
        if checkpoint is not None:
            from cardcut._api.checkpointing import keeper_for

            watcher.keeper = keeper_for(checkpoint, question, method, certificate)
        search = searching(question, k, limits, method, watcher, question.checked_start(start, k))
        if certificate is None:
            search.drive(engine)
        else:
            certifying.search_and_certify(search, engine, path)
    if search.interrupted:
        raise search.interruption()
    return search.result()


def decide(
    graph: Any,
    k: Size = ...,
    target: float | None = None,
    *,
    objective: str | float = USUAL,
    minimize: bool = False,
    weight: Hashable = None,
    directed: bool = False,
    bonus: Any = None,
    include: Iterable[Any] = (),
    exclude: Iterable[Any] = (),
    constraints: Iterable[Any] | None = None,
    connected: bool = False,
    start: Iterable[Any] | None = None,
    method: str = "auto",
    solver: str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: ProgressOption = None,
) -> Decision:
    """Say whether some k vertices are worth at least `target` (at most, with `minimize`).

    If no set is allowed, the answer is no. The other arguments are those of `solve`.
    """
    with Watcher(progress) as watcher:
        limits = checked_limits(time_limit, 0, threads, seed, solver)
        engine = engine_for(method, solver)
        if target is None:
            raise InputError("decide needs a target; without k, write target=...")
        if abs(target := real_number(target, "the target")) == math.inf:
            raise InputError("the target must be finite")
        graph = load(graph, weight, directed, limits)
        asking, searching = route(graph, objective, minimize, method, connected)
        terms = objective, minimize, bonus, include, exclude, constraints, connected
        question = asking(graph, *terms, limits.deadline)
        search = searching(question, k, limits, method, watcher, question.checked_start(start, k))
        search.drive(engine, target)
    decision = search.decision(target)
    if search.interrupted:
        raise Interrupted(decision)
    return decision


def evaluate(
    graph: Any,
    vertices: Iterable[Any],
    *,
    objective: str | float = USUAL,
    weight: Hashable = None,
    directed: bool = False,
    bonus: Any = None,
) -> float:
    """The value of a set of vertices, or of a model's assignment. The rest is as for `solve`."""
    problem = as_problem(graph, weight, directed)
    bonus = checked_bonus(underlying_graph(problem), bonus)
    scoring = route(problem, objective)[0].scoring_of(problem, objective, False, bonus)
    if isinstance(problem, Model):
        vertices = problem._ones(vertices, "the assignment")
    return scoring.value(underlying_graph(problem)._labels.positions(vertices, "vertices"))


def load(graph: Any, weight: Hashable, directed: bool, limits: Limits) -> Graph | Model:
    """Make a Graph or a Model within the time limit."""
    with reading(limits.deadline):
        return as_problem(graph, weight, directed)
