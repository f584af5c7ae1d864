"""Every release's interface keeps working, and what it stored keeps opening (see `surface`)."""

import dataclasses
import json
import pickle
import re
import shutil
from pathlib import Path

import pytest
from releases import surface
from support import ROOT

import cardcut

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
FREE_TO_CHANGE = {"seconds", "stats", "notes"}


@pytest.fixture(autouse=True)
def beside_the_examples(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


def each_sample(names):
    """Runs a test on these files of every release that has them."""
    paths = [release / name for release in RELEASES for name in names if (release / name).exists()]
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.name}")


def stored(release, name):
    return json.loads((release / name).read_text())


def assert_takes_the_same_calls(now, then):
    """Old parameters keep their names, places and defaults, and new ones are optional."""
    positional = [p for p in then if p[1] != "KEYWORD_ONLY"]
    assert [p[:2] for p in now[: len(positional)]] == [p[:2] for p in positional]
    defaults = {name: default for name, _, default in now}
    for name, _, default in then:
        assert default in (None, defaults.pop(name))
    assert None not in defaults.values()


def assert_offers(now, then):
    assert_takes_the_same_calls(now.get("parameters", []), then.get("parameters", []))
    assert set(then.get("bases", ())) <= set(now.get("bases", ()))
    assert then.get("values", {}).items() <= now.get("values", {}).items()
    for name, member in then.get("members", {}).items():
        assert_offers(now["members"][name], member)


def assert_holds(now, then):
    """`now` has all that `then` had, and perhaps more keys."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert type(now[key]) is type(value)
            if key not in FREE_TO_CHANGE:
                assert_holds(now[key], value)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == (pytest.approx(then, rel=1e-9) if isinstance(then, float) else then)


def test_names_and_signatures(release):
    now = surface.public_names()
    for name, then in stored(release, "names.json").items():
        assert_offers(now[name], then)


def test_commands_and_flags(release):
    now = surface.command_flags()
    for command, flags in stored(release, "flags.json").items():
        for flag, then in flags.items():
            assert now[command][flag]["switch"] == then["switch"]
        required = {flag for flag, facts in now[command].items() if facts["required"]}
        assert required <= {flag for flag, facts in flags.items() if facts["required"]}


def test_json_output_and_exit_status(release, cli):
    for name, (status, answer) in stored(release, "json.json").items():
        outcome = cli(*surface.JSON_COMMANDS[name], "--json")
        assert outcome[0] == status
        assert_holds(json.loads(outcome[1]), answer)


@each_sample(surface.EXPORTS)
def test_labels_of_an_export(path, cli, tmp_path):
    assert cli("export", *surface.EXPORTS[path.name], "-o", tmp_path / "model.lp")[0] == 0
    assert_holds(stored(tmp_path, "model.lp.labels.json"), stored(path.parent, path.name))


@pytest.mark.processes
@each_sample(surface.STUDIES)
def test_a_half_finished_study_resumes(path, cli, tmp_path):
    folder = shutil.copytree(path, tmp_path / "study")
    before = (folder / "runs.jsonl").read_text()
    status, out, _ = cli("bench", *surface.STUDIES[path.name], "--out", folder)
    assert (status, out.count(": 3 optimal\n")) == (0, 2)
    after = (folder / "runs.jsonl").read_text()
    assert after.startswith(before)
    assert (before.count("\n"), after.count("\n")) == (3, 6)


@each_sample(
    [f"{name}.pickle" for name in ("result", "model-result", "decision-yes", "decision-no")]
)
def test_pickled_answers_load_whole(path):
    then, now = pickle.loads(path.read_bytes()), surface.stored_objects()[path.stem]
    assert type(then) is type(now)
    assert (then.vertices, then.value, then.bound) == (now.vertices, now.value, now.bound)
    assert then.assignment == now.assignment
    assert dataclasses.asdict(then).keys() == dataclasses.asdict(now).keys()
    assert pickle.loads(pickle.dumps(then)) == then
    assert str(then.value) in repr(then)


@each_sample(["graph.pickle", "points.pickle", "model.pickle"])
def test_a_pickled_input_loads_and_solves(path):
    then, now = pickle.loads(path.read_bytes()), surface.stored_objects()[path.stem]
    asked = {"objective": "inside"} if path.stem == "points" else {}
    assert cardcut.solve(then, 3, **asked).value == cardcut.solve(now, 3, **asked).value
    if isinstance(now, cardcut.Graph):
        assert list(then.edges()) == list(now.edges())


@each_sample(surface.CERTIFICATES)
def test_a_stored_certificate_still_holds(path, cli):
    given, question = surface.CERTIFICATES[path.name]
    proved = json.loads(cli("verify", *given, path, "--json")[1])
    assert proved["optimal"]
    assert proved["value"] == json.loads(cli("solve", *given, *question, "--json")[1])["value"]


@each_sample(["search.checkpoint"])
def test_a_stored_checkpoint_resumes(path, cli, tmp_path):
    copy = shutil.copy(path, tmp_path)
    result = json.loads(cli("solve", *surface.CHECKPOINTED, "--checkpoint", copy, "--json")[1])
    assert (result["status"], result["value"]) == ("optimal", surface.CHECKPOINTED_OPTIMUM)
    assert re.search(r"resumed .* with [1-9][\d,]* open node", "".join(result["notes"]))


def test_the_version_is_pinned_and_stated_alike_everywhere():
    version = cardcut.__version__
    assert version in [release.name for release in RELEASES]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\n## {version}\n" in (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
