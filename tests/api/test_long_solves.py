"""The memory limit, and what the progress tells of a long solve's tree."""

import networkx as nx
import pytest

import cardcut
from cardcut._api import watching
from cardcut._api.checks import checked_limits
from cardcut._model import tuning
from cardcut._native import memory

DENSE = nx.gnp_random_graph(46, 0.5, seed=3)
TREE = {"method": "branch-and-bound", "threads": 1}


@pytest.fixture
def states(monkeypatch):
    for name in ("HAND_BACK_EFFORT", "MEMORY_CHECK_EFFORT", "PROGRESS_SECONDS"):
        monkeypatch.setattr(tuning, name, 0)
    monkeypatch.setattr(tuning, "STEP_OPERATIONS", 20_000)
    monkeypatch.setattr(watching, "_TREE_EFFORT", 0)
    return []


def test_short_memory_keeps_few_nodes_open(states):
    free = cardcut.solve(DENSE, 15, progress=states.append, **TREE)
    widest = max(state.open_nodes for state in states)
    states.clear()
    short = cardcut.solve(DENSE, 15, progress=states.append, memory_limit="1M", **TREE)
    assert (short.status, short.value) == ("optimal", free.value)
    assert "depth first" in short.notes[0]
    assert 0 < 2 * max(state.open_nodes for state in states) < widest


def test_tables_keep_to_the_memory_limit():
    with pytest.raises(cardcut.InputError, match="would not fit into memory"):
        cardcut.solve(nx.petersen_graph(), 5, method="tree-decomposition", memory_limit=1 << 20)


def test_the_share_done_rises_towards_one(states, capsys):
    cardcut.solve(DENSE, 15, progress=states.append, **TREE)
    shares = [state.share_done for state in states if state.share_done is not None]
    assert shares == pytest.approx(sorted(shares))
    assert shares[0] < 0.5 < 0.9 < shares[-1] <= 1
    watching._LiveLine()(cardcut.Progress(15, 1, 2, 1, 9, 1234, 0.256))
    assert "1,234 open  ~25% done" in capsys.readouterr().err


@pytest.mark.parametrize("text", ["4G", "4gb", "4 GiB", "4096M", "4.0G", str(4 << 30), 4 << 30])
def test_sizes_of_memory(text):
    assert checked_limits(None, 0, 1, 0, memory_limit=text).memory == 4 << 30


@pytest.mark.parametrize("text", ["", "4", 4, "much", "-1G", "4X", True, float("nan")])
def test_other_sizes_are_refused(text):
    with pytest.raises(cardcut.InputError, match="the memory limit"):
        cardcut.solve(DENSE, 3, memory_limit=text)


@pytest.mark.parametrize(
    ("line", "limited"),
    [("0::/jobs/7", "jobs/memory.max"), ("4:memory:/jobs/7", "memory/memory.limit_in_bytes")],
)
def test_a_container_sets_the_default(tmp_path, monkeypatch, line, limited):
    (tmp_path / "member").write_text(f"2:cpu:/other\n{line}\n")
    (tmp_path / limited).parent.mkdir()
    (tmp_path / limited).write_text("123456789\n")
    (tmp_path / "memory.max").write_text("max\n")
    monkeypatch.setattr(memory, "_GROUPS", str(tmp_path))
    monkeypatch.setattr(memory, "_MEMBERSHIP", str(tmp_path / "member"))
    assert memory.allowed.__wrapped__() == 123456789
