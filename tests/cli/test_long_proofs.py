"""solve's --checkpoint and --memory-limit."""

import json
import shutil

import pytest
from support import EXAMPLE


def test_the_same_command_goes_on_from_its_checkpoint(cli, hard_file, tmp_path):
    words = ["solve", hard_file, "-k", 150, "--threads", 1, "--checkpoint", tmp_path / "saved"]
    first, second = (json.loads(cli(*words, "--time-limit", 0.3, "--json")[1]) for _ in range(2))
    assert [any("resumed" in note for note in r["notes"]) for r in (first, second)] == [False, True]
    assert first["value"] <= second["value"] <= second["bound"] <= first["bound"]


def test_the_memory_limit_takes_a_unit(cli):
    status, out, _ = cli("solve", EXAMPLE, "-k", 3, "--memory-limit", "64G", "--json")
    assert (status, json.loads(out)["value"]) == (0, 71)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--memory-limit plenty", "must be like 4G"),
        ("--all --memory-limit 4G", "--all cannot be combined with --memory-limit"),
        ("--all --checkpoint saved", "--all cannot be combined with --checkpoint"),
        ("--checkpoint graph.csv", "this is the graph file"),
        ("--checkpoint a.json -o ./a.json", "--checkpoint needs a file of its own"),
        ("--checkpoint a --certificate a", "--checkpoint needs a file of its own"),
    ],
)
def test_a_refusal_touches_no_file(cli, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    graph = shutil.copy(EXAMPLE, tmp_path / "graph.csv")
    status, out, err = cli("solve", "graph.csv", "-k", 3, *words.split())
    assert (status, out) == (2, "")
    assert message in err
    assert list(tmp_path.iterdir()) == [graph]
    assert graph.read_bytes() == EXAMPLE.read_bytes()
