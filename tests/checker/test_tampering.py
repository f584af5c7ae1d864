"""The checker can fail. Whatever it still accepts after a change, brute force confirms."""

import copy
import gzip
import pickle
import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from certificates import accepted, certified, change_a_number, confirm, lines_of, rewrite
from oracle import Problem

import cardcut
from cardcut._checker import reading, rules


@pytest.fixture(scope="module", params=range(4))
def proved(request, tmp_path_factory):
    """A problem whose proof needs multipliers and branches, and that proof's lines."""
    r, path = random.Random(request.param), tmp_path_factory.mktemp("proof") / "proof.cert"
    pairs = [pair for pair in combinations(range(12), 2) if r.random() < 0.7]
    edges = [(u, v, r.randint(-2, 9)) for u, v in pairs]
    options = [{}, {"objective": "inside"}, {"minimize": True}, {"bonus": {3: 2}}][request.param]
    problem = Problem(12, edges, True, range(5, 8) if request.param == 3 else 6, options)
    assert certified(problem, path)[1].optimal
    return problem, lines_of(path)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "changed.cert"


def with_a_false_claim(problem, lines):
    """The same proof for a worse set, with a bound that the optimum just passes."""
    claim = lines[0]
    worse = next(s for s in combinations(range(12), 6) if problem.value(s) != problem.optimum())
    false = {"set": [v + 1 for v in worse], "value": str(problem.value(worse))}
    return [claim | false | {"bound": claim["bound"] - 1}, *copy.deepcopy(lines[1:])]


def test_the_unchanged_proof_holds_also_as_plain_text(proved, path):
    problem, lines = proved
    assert cardcut.verify(problem.graph, rewrite(path, lines)).optimal


def test_a_lowered_bound_is_refused_however_the_multipliers_change(proved, path):
    problem, lines = proved
    graph, r = problem.graph, random.Random(0)
    for changes in [0] + [1, 2, 5] * 15:
        claim, *steps = with_a_false_claim(problem, lines)
        for _ in range(changes):
            change_a_number(r, steps)
        assert not accepted(graph, rewrite(path, [claim, *steps]))


def test_changed_multipliers_are_noticed(proved, path):
    problem, (claim, *steps) = proved
    at = next(at for at, step in enumerate(steps) if "scale" in step)
    for scale in (1, 50 * steps[at]["scale"]):
        changed = [*steps[:at], steps[at] | {"scale": scale}, *steps[at + 1 :]]
        assert not accepted(problem.graph, rewrite(path, [claim, *changed]))


def test_no_closing_step_can_be_dropped_or_repeated(proved, path):
    problem, lines = proved
    for at in (at for at, line in enumerate(lines) if line.get("rule") == "close"):
        assert not accepted(problem.graph, rewrite(path, lines[:at] + lines[at + 1 :]))
        assert not accepted(problem.graph, rewrite(path, lines[: at + 1] + lines[at:]))


def test_a_dropped_branch_is_refused(path):
    graph = cardcut.Graph.from_edges([(1, 2), (2, 3)])
    cardcut.solve(graph, 1, certificate=path)
    claim, close = lines_of(path)[0], {"rule": "close"}
    split = {"rule": "split", "vertex": 1}
    assert accepted(graph, rewrite(path, [claim, split, close, close]))
    false = claim | {"set": [1], "value": "1", "bound": 1}  # true of the first branch
    with pytest.raises(cardcut.InputError, match="ends with 1 case still open"):
        cardcut.verify(graph, rewrite(path, [false, split, close]))
    with pytest.raises(cardcut.InputError, match="line 4: the step does not bring its case down"):
        cardcut.verify(graph, rewrite(path, [false, split, close, close]))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_that_is_cut_short_is_refused(proved, path, pack):
    problem, lines = proved
    graph, text = problem.graph, rewrite(path, lines).read_bytes()
    whole, r = pack(text.rstrip()), random.Random(0)
    line_ends = [at + 1 for at, byte in enumerate(text[:-1]) if byte == 10]
    pieces = [whole[:end] for end in (0, 1, 2, len(whole) - 1, *r.sample(range(len(whole)), 10))]
    for piece in pieces + [pack(text[:end]) for end in line_ends]:
        path.write_bytes(piece)
        assert not accepted(graph, path)


def test_with_a_changed_graph_only_the_truth_is_accepted(proved, path):
    problem, lines = proved
    r, outcomes = random.Random(0), set()
    for _ in range(40):
        edges = list(problem.edges)
        u, v, w = edges.pop(r.randrange(len(edges)))
        absent = sorted(set(combinations(range(12), 2)) - {edge[:2] for edge in edges})
        edges.append(r.choice([(u, v, w + r.choice([-40, -1, 1, 40])), (*r.choice(absent), w)]))
        changed = replace(problem, edges=edges)
        value = str(changed.value([v - 1 for v in lines[0]["set"]]))  # or the proof is never read
        verdict = accepted(changed.graph, rewrite(path, [lines[0] | {"value": value}, *lines[1:]]))
        outcomes.add(verdict is None)
        if verdict:
            confirm(changed, verdict)
    assert True in outcomes


def test_another_unit_or_floor_gives_no_false_bound(proved, path):
    problem, (claim, *_) = proved
    r, held = random.Random(0), 0
    for _ in range(25):
        scoring = {"unit": str(Fraction(r.randint(1, 40), 3)), "floor": r.choice([None, -1, 0, 2])}
        for bound in (0, 5, 20, 80, 320):
            lines = [claim | scoring | {"bound": bound}, {"rule": "close"}]
            if verdict := accepted(problem.graph, rewrite(path, lines)):
                confirm(problem, verdict)
                held += 1
                break
    assert held


PATH = cardcut.Graph.from_edges([(1, 2), (2, 3)])
CLAIM = {
    "format": "cardcut-certificate",
    "version": 1,
    "vertices": 3,
    "edges": 2,
    "weighted": False,
    "directed": False,
    "objective": "cut",
    "minimize": False,
    "sizes": [1, 1],
    "include": [],
    "exclude": [],
    "bonus": [],
    "value": "2",
    "unit": "1",
    "floor": None,
    "bound": 2,
    "set": [2],
}


def test_version_1_keeps_opening(path):
    assert cardcut.verify(PATH, rewrite(path, [CLAIM, {"rule": "close"}])).optimal


@pytest.mark.parametrize(
    "steps",
    [
        [{"rule": "close", "flows": [1, 0, 0]}],
        [{"rule": "close", "parted": 0}],
        [{"rule": "widen"}, {"rule": "close", "parted": 0}],
        [{"rule": "contract", "group": [], "penalty": 0}, {"rule": "close"}, {"rule": "close"}],
    ],
)
def test_earlier_versions_have_no_steps_of_version_4(steps, path):
    claim = CLAIM | {"constant": "0", "constraints": [], "bound": 4}
    assert accepted(PATH, rewrite(path, [claim | {"version": 4}, *steps]))
    with pytest.raises(reading.Unreadable, match="line 2: version 3 of the format has no such"):
        cardcut.verify(PATH, rewrite(path, [claim | {"version": 3}, *steps]))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"version": 5}, "version 5"),
        ({"version": 4}, "constant"),
        ({"version": 2}, "constant"),
        ({"constant": "0"}, "constant"),
        ({"vertices": 4}, "a graph of 4 vertices and 2 unweighted edges, but this one has 3"),
        ({"weighted": True}, "2 weighted edges"),
        ({"directed": True}, "2 unweighted arcs"),
        ({"value": "3"}, "the set is worth 2"),
        ({"value": "1e999999999"}, "must be a text"),
        ({"set": [1, 3]}, "size that is not allowed"),
        ({"vertices": 2**100, "set": [2**90]}, "rising order"),
        ({"vertices": 2**100}, "but this one has 3"),
        ({"set": [2, 2]}, "rising order"),
        ({"include": [1]}, "lacks an included vertex"),
        ({"exclude": [2]}, "has an excluded one"),
        ({"unit": "-1"}, "out of range"),
        ({"unit": "1/0"}, "must be a text"),
        ({"objective": "2"}, "not from 0 to 1"),
        ({"bonus": [[1, float("nan")]]}, "a vertex and a number"),
        ({"bonus": [[1, 5]]}, "does not bring its case down"),
        ({"bound": 2.0}, "must hold integers"),
        ({"bound": 2**128}, r"2\^128 or more"),
        ({"\x1b[2J": 1}, r"\\x1b\[2J' is unknown"),
    ],
)
def test_a_wrong_claim_is_named(fields, cause, path):
    with pytest.raises(cardcut.InputError, match=cause):
        cardcut.verify(PATH, rewrite(path, [CLAIM | fields, {"rule": "close"}]))


def test_a_pickled_verdict_names_the_module_of_the_results(path):
    verdict = cardcut.verify(PATH, rewrite(path, [CLAIM, {"rule": "close"}]))
    assert b"cardcut._result" in (stored := pickle.dumps(verdict))
    assert pickle.loads(stored) == verdict


def test_an_alpha_next_to_1_is_not_taken_for_1(path):
    alpha = 1 - Fraction(1, 10**20)
    claim = CLAIM | {"objective": str(alpha), "value": str(2 * alpha), "unit": str(alpha)}
    assert cardcut.verify(PATH, rewrite(path, [claim, {"rule": "close"}])).objective == alpha


def test_damage_to_a_packed_line_is_not_taken_for_a_false_claim(path):
    lines = rewrite(path, [CLAIM, {"rule": "close"}]).read_bytes().splitlines(keepends=True)
    packed = b"".join(gzip.compress(line, 0) for line in lines)
    path.write_bytes(packed.replace(b'"value": "2"', b'"value": "3"'))
    with pytest.raises(reading.Unreadable, match="line 1: the file is damaged"):
        cardcut.verify(PATH, path)


def test_a_field_of_any_wrong_type_is_a_clear_error(path):
    steps = [
        {"rule": "close", "scale": 1, "products": [], "parities": [], "squares": []},
        {"rule": "close", "size": 0, "centring": [0, 0, 0]},
        {"rule": "fix", "in": [], "free": [1]},
        {"rule": "split", "vertex": 1, "dominated": []},
        {"rule": "mirror", "vertex": 1},
        {"rule": "close", "flows": [1, 0, 0], "parted": 0},
        {"rule": "contract", "group": [1, 2], "penalty": 1},
        {"rule": "widen"},
    ]
    claim = CLAIM | {"version": 4, "constant": "0", "constraints": []}
    for junk in ("x", 1.5, {}, [None], [[]], [[True, 1, 1]], [[[1], 1, 1]], 10**40):
        files = [[CLAIM | {name: junk}, steps[0]] for name in CLAIM]
        files += [[claim, step | {name: junk}] for step in steps for name in step]
        for lines in files:
            with pytest.raises(reading.Unreadable):
                cardcut.verify(PATH, rewrite(path, lines))


def test_what_is_no_certificate_or_too_large_is_refused(path, monkeypatch):
    first = rewrite(path, [CLAIM]).read_bytes()
    damaged = bytearray(gzip.compress(first + b'{"rule": "close"}\n'))
    damaged[-6] ^= 1  # in the checksum
    for content, cause in [
        (b"1 2\n2 3\n", "no certificate"),
        (b"\xff\xfe", "no certificate"),
        (b"[" * 100_000, "no certificate"),
        (first.replace(b'"bound"', b'"bound": 1, "bound"'), "no certificate"),
        (damaged, "damaged"),
        (gzip.compress(b" " * 2**20) * 1000, "longer than 33,554,432 bytes"),
        (first + b'{"rule": "close", "products": [[1, 0' + b", 1" * 10**4 + b"]]}", "pairs"),
    ]:
        path.write_bytes(content)
        with pytest.raises(reading.Unreadable, match=cause):
            cardcut.verify(PATH, path)
    monkeypatch.setattr(rules, "room_for", lambda first: first.bytes)
    with pytest.raises(reading.Unreadable, match="too many cases"):
        cardcut.verify(PATH, rewrite(path, [CLAIM, {"rule": "split", "vertex": 1}]))
    with pytest.raises(cardcut.InputError, match="No such file"):
        cardcut.verify(PATH, path.with_name("absent"))
    with pytest.raises(cardcut.InputError, match="must be the path of a file"):
        cardcut.verify(PATH, "a\0b")
