"""Each engine, presolve rule and heuristic switched off in turn, where it has the best chance.

A technique is switched off only for the instances on which it fired, since the others would run as
before. Those on which it gave the final bound or set come first, and the suites take turns.
"""

import itertools
import math
import random
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import networkx as nx
import techniques
from measure import Case, Data, number, percent, seconds, solve, table

import cardcut

SUITES = (
    *("small-k", "any-k", "dense", "k-cluster", "structured", "max-cut"),
    *("gset", "gset-large", "bisection", "densest", "diversity"),
    *("qubo", "independent-set", "constrained", "connected", "knapsack", "qplib-linear"),
)
LIMIT, MADE_LIMIT = 1, 2  # seconds for an instance of a suite, and for one that is made here
TRIAL_SECONDS, ENOUGH_LOSSES = 3, 2  # either ends the trials of a technique
SLOWER, NOISE_SECONDS = 1.5, 0.05  # what counts as a difference in time,
WIDER, POORER = 1.2, 0.001  # in the gap, and in the value

Solve = Callable[[float], cardcut.Result]  # from a time limit


class Outcome(NamedTuple):
    name: str
    solve: Solve
    limit: float
    result: cardcut.Result
    credited: set[str]  # the techniques that gave the final bound or set

    @property
    def promise(self) -> tuple[bool, float]:
        """A long proof has the most to lose."""
        return self.result.status == "optimal", self.result.seconds


def ablation(data: Data) -> str:
    suites = [[(*_named(case), LIMIT) for case in data.suite(name)] for name in SUITES]
    if not any(suites):
        return ""
    fired: dict[str, dict[int, list[Outcome]]] = {name: {} for name in techniques.NAMES}
    for place, suite in enumerate([*([(*made, MADE_LIMIT)] for made in _made()), *suites]):
        for name, attempt, limit in suite:
            with techniques.counting() as counts, techniques.crediting() as credited:
                result = _within(attempt, limit)
            for technique in +counts if result else ():
                outcome = Outcome(name, attempt, limit, result, set().union(*credited.values()))
                fired[technique].setdefault(place, []).append(outcome)
    rows = [(name, *_compared(name, list(suites.values()))) for name, suites in fired.items()]
    return table(
        ["switched off", "fired on", "tried", "worse", "better", "the greatest loss"], rows
    )


def _named(case: Case) -> tuple[str, Solve]:
    return f"{case.name}, k = {case.size}", lambda limit: solve(case, limit).result


def _made() -> Iterator[tuple[str, Solve]]:
    """Instances with a structure that some technique is for, and that the suites lack."""

    def asking(problem: object, k: object, **options: object) -> Solve:
        attempt = partial(cardcut.solve, problem, k, threads=1, **options)
        return lambda limit: attempt(time_limit=limit)

    r, hubs = random.Random(1), nx.barabasi_albert_graph(1000, 4, seed=1)
    for k in (100, "90..100"):
        yield f"a bonus of 10⁹, k = {k}", asking(hubs, k, bonus=dict.fromkeys(hubs, 10**9))
    edges = [(*ends, 1 + r.random() / 1000) for ends in nx.complete_bipartite_graph(20, 20).edges]
    yield "nearly equal weights, k = 20", asking(edges, 20, weight=True, minimize=True)
    apart = nx.disjoint_union_all(nx.gnp_random_graph(24, 0.7, seed) for seed in range(12))
    yield "twelve dense components, k = 108", asking(apart, 108, objective="inside")
    blocks = (nx.gnp_random_graph(45, 0.4, seed).edges for seed in range(12))
    chain = [(u + 44 * at, v + 44 * at) for at, block in enumerate(blocks) for u, v in block]
    yield "a chain of twelve dense blocks, k = any", asking(chain, None)
    grid = nx.grid_graph([25] * 3)
    fields, couplings = {v: r.randint(-35, 35) for v in grid}, dict.fromkeys(grid.edges, -10)
    yield (
        "a ferromagnet in a random field",
        asking(cardcut.Model.from_ising(fields, couplings), None),
    )


def _within(attempt: Solve, limit: float) -> cardcut.Result | None:
    """None if no allowed set was found."""
    try:
        return attempt(limit)
    except TimeoutError:
        return None


def _compared(name: str, suites: list[list[Outcome]]) -> tuple[int, int, int, int, str]:
    losses, tried, better, end = [], 0, 0, time.perf_counter() + TRIAL_SECONDS
    for outcome in _most_promising_first(name, suites):
        if len(losses) >= ENOUGH_LOSSES or time.perf_counter() > end:
            break
        result, limit = outcome.result, outcome.limit
        if result.status == "optimal":  # so that a proof is not lost by a hair
            limit = max(limit, 2 * result.seconds)
        with techniques.switched_off(name):
            without = _within(outcome.solve, limit)
        tried, better = tried + 1, better + bool(without and _loss(without, result))
        if loss := _loss(result, without):
            both = f"{_shown(result, without)}, and {_shown(without, result)} without"
            losses.append((loss, f"{outcome.name}: {both}"))
    return sum(map(len, suites)), tried, len(losses), better, max(losses, default=(0, "-"))[1]


def _most_promising_first(name: str, suites: list[list[Outcome]]) -> list[Outcome]:
    ranked = (sorted(runs, key=lambda run: run.promise, reverse=True) for runs in suites)
    ranked = (sorted(runs, key=lambda run: name not in run.credited) for runs in ranked)
    in_turns = filter(None, itertools.chain(*itertools.zip_longest(*ranked)))
    return sorted(in_turns, key=lambda run: name not in run.credited)


def _loss(result: cardcut.Result, other: cardcut.Result | None) -> float:
    """By what factor the other is worse in time, in the gap or in its value; 0 if that is noise."""
    if other is None:
        return math.inf
    if result.status == "optimal":
        slower = other.seconds > SLOWER * result.seconds + NOISE_SECONDS
        return other.seconds / result.seconds if slower else 0
    if other.gap > WIDER * result.gap:
        return other.gap / result.gap
    lacking = (result.value - other.value) / max(1, abs(result.value))
    lacking = -lacking if result.minimize else lacking
    return 1 + lacking if lacking > POORER else 0


def _shown(result: cardcut.Result | None, rival: cardcut.Result | None) -> str:
    if result is None:
        return "no set"
    text = seconds(result.seconds) if result.status == "optimal" else f"gap {percent(result.gap)}"
    return text if rival and rival.value == result.value else f"{text} at {number(result.value)}"
