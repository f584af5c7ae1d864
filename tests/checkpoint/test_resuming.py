"""Searches that are stopped at random steps and resumed, against brute force."""

import random
from itertools import islice

import pytest
from stopping import TREES, cases, check, make_trees_deep
from support import hard_graph

import cardcut
from cardcut._api.question import Question
from cardcut._checkpoint import file, keeper
from cardcut._model import tuning
from cardcut._model.run import Limits, Run
from cardcut._search.nesting import nested
from cardcut._search.policy import ENGINES


@pytest.fixture(autouse=True)
def everything_is_saved(monkeypatch):
    make_trees_deep(monkeypatch)
    monkeypatch.setattr(keeper, "KEPT_EFFORT", 0)
    monkeypatch.setattr("os.fsync", lambda _: None)


def nodes_resumed(engine, path, count=24):
    """Each search is stopped again and again, and goes on with any number of threads."""
    resumed, r = 0, random.Random(engine)
    for root, optimum in cases(engine, count):
        path.unlink(missing_ok=True)
        for attempt in range(1, 100):
            run = Run(root, Limits(threads=r.choice([1, 1, 3]), seed=attempt), head_start=False)
            saver = keeper.Keeper(str(path), [])
            trees = (record.saved.trees.get(engine) for record in saver.records.values())
            resumed += sum(len(tree.nodes) > 1 for tree in trees if tree)
            run.observe_with([saver])
            steps = ENGINES[engine].search(root.smaller_side(), run)
            with saver.saving_at_the_end():
                run.drive(step for step in islice(steps, r.randint(1, attempt**2 + 5)))
                steps.close()
            check(run, optimum)
            if run.finished:
                break
        assert run.finished
    return resumed


@pytest.mark.parametrize("engine", TREES)
def test_no_node_is_lost(engine, tmp_path):
    assert nodes_resumed(engine, tmp_path / "state") > 0


@pytest.mark.parametrize("engine", ["branch-and-cut", "concave", "flows", "semidefinite"])
def test_a_later_release_goes_on_without_the_warm_starts(engine, tmp_path, monkeypatch):
    class AnotherEachTime(str):
        def __eq__(self, _):
            return False

    monkeypatch.setattr(file, "__version__", AnotherEachTime())
    assert nodes_resumed(engine, tmp_path / "state", 14) > 0


@pytest.mark.parametrize("engine", ["branch-and-cut", "semidefinite", "upper-planes"])
def test_dropped_warm_starts_cost_only_time(engine, tmp_path, monkeypatch):
    monkeypatch.setattr(file, "MOST_WARM_BYTES", 0)
    monkeypatch.setattr(tuning, "MEMORY_CHECK_EFFORT", 0)
    monkeypatch.setattr("cardcut._native.memory.is_short", lambda _: True)
    assert nodes_resumed(engine, tmp_path / "state", 14) > 0


def test_only_an_abandoned_nested_run_loses_its_tree(tmp_path, monkeypatch):
    monkeypatch.setattr(keeper, "LEAST_SECONDS", 0)
    question = Question(cardcut.Graph.from_edges(hard_graph().edges))
    run = Run(question.instance(150), Limits())
    run.observe_with([keeper.Keeper(str(tmp_path / "state"), [])])
    search = ENGINES["branch-and-bound"].search
    inner = [nested(search, run, question.instance(k)) for k in (100, 101)]
    for _, steps in inner:
        list(islice(steps, 5))
    inner[0].steps.close()
    run.pause()
    records = file.read(str(tmp_path / "state")).records.values()
    trees = {len(record.best): len(record.saved.trees) for record in records}
    assert trees == {150: 0, 100: 0, 101: 1}


def test_a_lost_node_would_be_caught(tmp_path, monkeypatch):
    def without_the_first(tree, store, stored=file._stored_tree):
        return stored(tree._replace(nodes=tree.nodes[1:] or tree.nodes), store)

    monkeypatch.setattr(file, "_stored_tree", without_the_first)
    with pytest.raises(AssertionError):
        nodes_resumed("branch-and-bound", tmp_path / "state")
