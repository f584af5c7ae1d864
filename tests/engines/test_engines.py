"""Each engine alone, with no heuristic to hide a bound that cuts off the optimum."""

import engines_under_test
import families
import pytest
from engines_under_test import drop_warm_starts, run_engine
from oracle import random_problem, wider_problem

from cardcut._model import pool, tuning
from cardcut._model.run import Run

ENGINES = [name for name in engines_under_test.ENGINES if name != "arborescence"]  # see conditions
TREES = [
    "branch-and-bound",
    "branch-and-cut",
    "concave",
    "conflicts",
    "doubly-nonnegative",
    "flows",
    "russian-doll",
    "semidefinite",
]
SUITED = {
    "blocks": families.glued_problem,
    "components": families.two_copies,
    "conflicts": families.independent_sets,
    "cores": families.dense_problem,
    "flows": families.attracting_problem,
    "planar": families.planar_problem,
    "sweep": families.random_fields,
}
DIRECT = ["blocks", "sweep", "twins"]  # which find these optima whatever the cutoff is
LEAST_PROOFS = 8  # of 60 suited problems, that an engine must close with its own bound


@pytest.fixture(autouse=True)
def unaided(monkeypatch):
    def no_steps(*_, **__):
        yield from ()

    for heuristic in (
        "branch_cut.tree.improve",
        "nonnegative.tree.improve",
        "russian_doll.sizes.polish",
        "semidefinite.tree.improve",
    ):
        monkeypatch.setattr(f"cardcut._engines.{heuristic}", no_steps)
    monkeypatch.setattr("cardcut._engines.nonnegative.tree.ITERATIONS", 12)
    monkeypatch.setattr("cardcut._engines.cores.search.MOST_INNER_SHARE", 1.0)


def own_proofs(engine, sharp=True, threads=1):
    """Each run is checked against brute force."""
    problems = (SUITED.get(engine, wider_problem)(seed) for seed in range(60))
    runs = [run_engine(engine, problem, sharp, threads) for problem in problems]
    return sum(run is not None and run.stats["engine"] == engine for run in runs)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("sharp", [False, True])
def test_finds_the_optimum_unaided(engine, sharp):
    for seed in range(150):
        run_engine(engine, random_problem(1000 * sharp + seed, 13), sharp)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("sharp", [False, True])
def test_proves_by_its_own_bound(engine, sharp, monkeypatch):
    monkeypatch.setattr(tuning, "ENUMERATED_SETS", 4)
    assert own_proofs(engine, sharp) >= LEAST_PROOFS


@pytest.mark.parametrize("engine", [name for name in ENGINES if name not in DIRECT])
def test_a_bound_that_is_one_too_tight_would_be_caught(engine, monkeypatch):
    class Hasty(Run):
        """Whatever is pruned against this cutoff, or reported, is one too tight."""

        def raise_cutoff(self, value):
            super().raise_cutoff(value + self.granularity)

        def tighten(self, bound, name):
            super().tighten(bound - self.granularity * (name == engine), name)

    monkeypatch.setattr(tuning, "ENUMERATED_SETS", 4)
    monkeypatch.setattr(engines_under_test, "Run", Hasty)
    with pytest.raises(AssertionError):
        own_proofs(engine)


@pytest.mark.parametrize("engine", DIRECT)
def test_a_direct_engine_reports_the_optimum_as_its_bound(engine):
    family = SUITED.get(engine, families.glued_problem)
    runs = [run_engine(engine, family(seed), sharp=False) for seed in range(30)]
    proofs = [run.bounds[engine] == run.best.value for run in runs if engine in run.bounds]
    assert len(proofs) > LEAST_PROOFS
    assert all(proofs)


@pytest.mark.parametrize("engine", TREES)
def test_a_tree_needs_no_warm_start_and_loses_no_node_that_it_hands_back(engine, monkeypatch):
    drop_warm_starts(monkeypatch)
    monkeypatch.setattr(pool.Pool, "is_hungry", True)
    monkeypatch.setattr(tuning, "ENUMERATED_SETS", 4)
    monkeypatch.setattr(tuning, "STEP_OPERATIONS", 100)
    assert own_proofs(engine) >= LEAST_PROOFS


@pytest.mark.parametrize("engine", ENGINES)
def test_threads_and_short_lists_change_nothing(engine, monkeypatch):
    tiny = {"THREADS_AFTER_EFFORT": 0, "STEP_OPERATIONS": 30, "THREAD_ROUND_SECONDS": 0.001}
    tiny |= {"SHORTLIST_PER_K": 1, "SHORTLIST_EXTRA": 0, "BITSET_VERTICES": 9}
    for name, value in tiny.items():
        monkeypatch.setattr(tuning, name, value)
    for seed in range(60):
        run_engine(engine, random_problem(seed, 16), sharp=seed % 2, threads=1 + seed % 3)
