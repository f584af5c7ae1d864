"""`auto`, with its nested runs, is stopped at random steps and resumed, against brute force."""

import random
from contextlib import suppress

import families
import pytest
from oracle import wider_problem
from stopping import make_trees_deep

import cardcut
from cardcut._checkpoint import file, keeper
from cardcut._model import tuning

FAMILIES = [wider_problem, families.dense_problem, families.attracting_problem]
FAMILIES += [families.glued_problem, families.with_heavy_edges, families.two_copies]


@pytest.fixture(autouse=True)
def only_trees_find_sets_and_all_are_saved(monkeypatch):
    make_trees_deep(monkeypatch)
    for module in ("opening", "conditions"):
        monkeypatch.setattr(f"cardcut._search.{module}.first_set", lambda *_: iter(()))
    monkeypatch.setattr("cardcut._search.policy.better_sets", lambda *_: (_ for _ in ()))
    monkeypatch.setattr(tuning, "QUICK_SEARCH_EFFORT", 1e-7)
    monkeypatch.setattr(tuning, "PROGRESS_SECONDS", 0)
    monkeypatch.setattr("cardcut._api.watching._REPORTING_SHARE", 1e9)
    monkeypatch.setattr(keeper, "KEPT_EFFORT", 0)
    monkeypatch.setattr("os.fsync", lambda _: None)


def ctrl_c_with_chance(r, chance):
    def progress(_):
        if r.random() < chance:
            raise KeyboardInterrupt

    return progress


def trees_resumed(path, count):
    resumed = 0
    for seed in range(count):
        r, problem = random.Random(seed), FAMILIES[seed % len(FAMILIES)](seed)
        graph, options = problem.graph, {**problem.options, "checkpoint": path, "threads": 1}
        path.unlink(missing_ok=True)
        for attempt in range(1, 6):
            stop, gap = ctrl_c_with_chance(r, 0.3 / attempt), r.choice([0, 0, 0.2])
            with suppress(cardcut.Interrupted):
                cardcut.solve(graph, problem.k, seed=attempt, gap=gap, progress=stop, **options)
                break
            records = file.read(path).records.values()
            resumed += sum(len(record.saved.trees) for record in records)
        problem.check(cardcut.solve(graph, problem.k, **options))
    return resumed


def test_the_optimum_survives_any_stops(tmp_path):
    assert trees_resumed(tmp_path / "state", 120) > 50


def test_a_lost_node_would_be_caught(tmp_path, monkeypatch):
    def without_the_first(tree, store, stored=file._stored_tree):
        return stored(tree._replace(nodes=tree.nodes[1:] or tree.nodes), store)

    monkeypatch.setattr(file, "_stored_tree", without_the_first)
    with pytest.raises(AssertionError):
        trees_resumed(tmp_path / "state", 120)
