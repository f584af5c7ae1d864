"""A second checker, in plain fractions after docs/certificates.md alone, accepts what we write.

It computes the proved bound of a well-formed file, and leaves out the checks of the form.
"""

import math
from collections import Counter
from fractions import Fraction
from itertools import product

import networkx as nx
import pytest
from allowed_sets import conditioned_problem
from certificates import decompose_at_once, lines_of
from families import attracting_problem
from oracle import wider_problem
from support import ROOT

import cardcut
from cardcut._prover import tree

# A polynomial maps sets of at most two free vertices to coefficients.
CONSTANT = frozenset()


def literal(a, fixed):
    x = {CONSTANT: fixed[abs(a)]} if abs(a) in fixed else {frozenset([abs(a)]): 1}
    return x if a > 0 else affine(1, [(-1, x)])


def affine(constant, parts):
    total = Counter({CONSTANT: constant})
    for factor, polynomial in parts:
        total.update({key: factor * c for key, c in polynomial.items()})
    return total


def times(f, g):
    total = Counter()
    for (a, c), (b, d) in product(f.items(), g.items()):
        total[a | b] += c * d
    return total


def whole_amounts(graph, claim):
    labels = sorted(graph.vertices, key=lambda label: (len(str(label)), str(label)))
    number, name = {label: at + 1 for at, label in enumerate(labels)}, claim["objective"]
    shares = {"cut": (1, 0), "inside": (0, 1), "cover": (1, 1)}
    c, i = shares.get(name) or (Fraction(name), 1 - Fraction(name))
    back = c * (name == "cover" or not claim["directed"])
    amounts = [(Fraction(repr(b)), v, v) for v, b in claim["bonus"]]
    for u, v, w in graph.edges():
        u, v, w = number[u], number[v], Fraction(repr(w))
        amounts += [(s * w, a, b) for s, a, b in ((c, u, -v), (back, -u, v), (i, u, v)) if s]
    sign, unit, loss, whole = -1 if claim["minimize"] else 1, Fraction(claim["unit"]), 0, []
    for amount, a, b in amounts:
        n = math.floor(sign * amount / unit + Fraction(1, 2))
        whole.append((n if claim["floor"] is None else max(n, claim["floor"]), a, b))
        loss += max(0, sign * amount - unit * whole[-1][0])
    return whole, sign * (unit * claim["bound"] + loss)


def added(step, fixed, free, fewest, most):
    xs = [literal(v, fixed) for v in free]
    for m, t, *literals in step.get("products", []):
        total = affine(-t, [(1, literal(a, fixed)) for a in literals])
        yield m, times(total, affine(-1, [(1, total)]))
    for m, *ends in step.get("parities", []):
        pairs = [
            (s * a, -s * b) for a, b in zip(ends[::2], ends[1::2], strict=True) for s in (1, -1)
        ]
        yield m, affine(-1, [(1, times(literal(a, fixed), literal(b, fixed))) for a, b in pairs])
    for first, *rest in step.get("squares", []):
        form = affine(first, zip(rest, xs, strict=False))
        yield 1, times(form, form)
    above, below = affine(-fewest, [(1, x) for x in xs]), affine(most, [(-1, x) for x in xs])
    yield step.get("size", 0), times(above, below)
    yield -1, times(below, affine(0, zip(step.get("centring", []), xs, strict=False)))


def slacks(step, fixed, constraints):
    for i, m in step.get("slacks", []):
        least, most, vertices, coefficients = constraints[i - 1]
        terms = [(-a, literal(v, fixed)) for v, a in zip(vertices, coefficients, strict=True)]
        yield m, affine(most if m > 0 else least, terms)


def differing(group, fixed):
    pairs = zip(group[::2], group[1::2], strict=True)
    ends = [(literal(s * a, fixed), literal(-s * b, fixed)) for a, b in pairs for s in (1, -1)]
    return affine(0, [(1, times(a, b)) for a, b in ends])


def cut_terms(step, fixed, f, parted):
    pairs = sorted(sorted(key) for key, q in f.items() if len(key) == 2 and q)
    m, *flows = step.get("flows", [0] * (len(pairs) + 1))
    for (u, v), flow in zip(pairs, flows, strict=True):
        tail, head = (u, v) if flow > 0 else (v, u)
        yield m * abs(flow), times(literal(tail, fixed), literal(-head, fixed))
    for group in parted:
        yield step.get("parted", 0), affine(-1, [(1, differing(group, fixed))])


def contracted(whole, step, free):
    leader = {v: v for v in free}
    for a, b in zip(step["group"][::2], step["group"][1::2], strict=True):
        leader[a] = leader[b]
    new = leader | {-v: -u for v, u in leader.items()}
    ties = [(-step["penalty"], s * v, -s * u) for v, u in leader.items() for s in (1, -1)]
    return [(n, new.get(a, a), new.get(b, b)) for n, a, b in whole] + ties


def estimate(g, scale, free, fewest, most, vertex=None, chosen=False):
    potential = {}
    for v in free:
        positive = [q for key, q in g.items() if len(key) == 2 and v in key and q > 0]
        share = min(sum(positive), max(most - 1, 0) * max(positive, default=0))
        potential[v] = g[frozenset([v])] + Fraction(share, 2)
    own = chosen * potential.pop(vertex, 0)
    best = sorted(potential.values(), reverse=True)
    counts = [n - chosen for n in range(fewest, most + 1) if 0 <= n - chosen <= len(best)]
    return max(((g[CONSTANT] + own + sum(best[:n])) / scale for n in counts), default=-math.inf)


def proved_bound(graph, claim, *steps):
    whole, bound = whole_amounts(graph, claim)
    fixed = dict.fromkeys(claim["include"], 1) | dict.fromkeys(claim["exclude"], 0)
    stack = [(fixed, whole, claim["sizes"], [])]
    constraints = claim.get("constraints", [])
    for step in steps:
        fixed, whole, allowed, parted = stack.pop()
        free = [v for v in range(1, claim["vertices"] + 1) if v not in fixed]
        fewest, most = (size - sum(fixed.values()) for size in allowed)
        sizes = fewest, most = max(fewest, 0), min(most, len(free))
        f = affine(0, [(n, times(literal(a, fixed), literal(b, fixed))) for n, a, b in whole])
        h = f[frozenset(free[:1])] if free and fewest == most else 0
        pairs = [q for key, q in f.items() if len(key) == 2]
        divisor = math.gcd(*pairs, *(f[frozenset([v])] - h for v in free)) or 1
        goal = claim["bound"] + 1 + (f[CONSTANT] + h * fewest - claim["bound"] - 1) % divisor
        scale, v = Fraction(step.get("scale", 1)), step.get("vertex")
        terms = *added(step, fixed, free, *sizes), *slacks(step, fixed, constraints)
        g = affine(0, [(int(scale), f), *terms, *cut_terms(step, fixed, f, parted)])
        assert not constraints or not (step["rule"] == "mirror" or step.get("dominated"))
        if step["rule"] == "close":
            assert estimate(g, scale, free, *sizes) < goal
        elif step["rule"] == "fix":
            sides = {u: int(u in step["in"]) for u in free if u not in step["free"]}
            assert all(estimate(g, scale, free, *sizes, u, not x) < goal for u, x in sides.items())
            stack.append((fixed | sides, whole, allowed, []))
        elif step["rule"] == "split":
            for w in (dominated := step.get("dominated", [])):
                changes = (f[frozenset([v, u])] - f[frozenset([w, u])] for u in set(free) - {v, w})
                assert f[frozenset([v])] + sum(min(0, c) for c in changes) >= f[frozenset([w])]
            for sides in (dict.fromkeys([v, *dominated], 0), {v: 1}):
                stack.append((fixed | sides, whole, allowed, []))
        elif step["rule"] == "widen":
            ends = [sum(fixed.values()) + n for s in sizes for n in (s, len(free) - s)]
            stack.append((fixed, whole, (min(ends), max(ends)), []))
        elif step["rule"] == "contract":
            stack.append((fixed, whole, allowed, [*parted, step["group"]]))
            stack.append((fixed, contracted(whole, step, free), allowed, []))
        else:
            turned = {u: 1 - x for u, x in fixed.items()}
            parts = [(-n, times(literal(-a, turned), literal(-b, turned))) for n, a, b in whole]
            assert fewest + most == len(free)
            assert not any(affine(0, [(1, f), *parts]).values())
            stack.append((fixed | {v: 0}, whole, allowed, []))
    assert not stack
    return bound


@pytest.mark.parametrize("seed", range(30))
def test_the_page_describes_what_is_written(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(tree, "DENSE_SIZES", range(6, 99))
    monkeypatch.setattr(tree, "MOST_LP_ENTRIES", -1 if seed % 2 else 10**6)
    problem, path = wider_problem(seed, 11), tmp_path / "proof.cert"
    cardcut.solve(problem.graph, problem.k, certificate=path, **problem.options)
    assert proved_bound(problem.graph, *lines_of(path)) == problem.optimum()


@pytest.mark.parametrize("seed", range(30))
def test_the_page_describes_constraints(seed, tmp_path):
    asked, path = conditioned_problem(seed, 10, connected=False), tmp_path / "proof.cert"
    if asked.check_solve(certificate=path):
        assert proved_bound(asked.problem.graph, *lines_of(path)) == asked.optimum()


def test_a_stored_proof_of_version_3_holds():
    graph, path = nx.karate_club_graph(), ROOT / "tests/data/certificates-3/karate.cert"
    graph = cardcut.Graph.from_edges(graph.edges)
    proved = cardcut.verify(graph, path)
    assert (proved.optimal, len(proved.constraints)) == (True, 3)
    assert proved.bound == proved_bound(graph, *lines_of(path))


def test_a_stored_proof_of_version_4_holds_and_uses_its_rules():
    graph = cardcut.Graph.from_edges(
        nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 5)).edges
    )
    claim, *steps = lines_of(path := ROOT / "tests/data/certificates-4/grid.cert")
    assert cardcut.verify(graph, path).bound == proved_bound(graph, claim, *steps) == 4
    used = {word for step in steps for word in (*step, step["rule"])}
    assert used >= {"widen", "contract", "flows", "parted"}


@pytest.mark.parametrize("seed", range(12))
def test_the_page_describes_proofs_by_flows(seed, tmp_path, monkeypatch):
    decompose_at_once(monkeypatch)
    problem, path = attracting_problem(seed, 10), tmp_path / "proof.cert"
    cardcut.solve(problem.graph, problem.k, certificate=path, **problem.options)
    assert proved_bound(problem.graph, *lines_of(path)) == problem.optimum()


STORED = {  # each graph with its optimum
    "petersen": (nx.petersen_graph(), 11),
    "multipartite": (nx.complete_multipartite_graph(2, 3, 4), 20),
    "karate": (nx.karate_club_graph(), 10),
    "paley": (nx.paley_graph(17).to_undirected(), 44),
}


def test_stored_proofs_of_version_1_hold_and_use_the_whole_format():
    used = set()
    for name, (given, optimum) in STORED.items():
        graph, path = (
            cardcut.Graph.from_edges(given.edges),
            ROOT / f"tests/data/certificates-1/{name}.cert",
        )
        assert cardcut.verify(graph, path).bound == proved_bound(graph, *lines_of(path)) == optimum
        used.update(*({*step, step["rule"]} for step in lines_of(path)[1:]))
    assert used >= {"close", "fix", "split", "mirror", "dominated"}
    assert used >= {"products", "parities", "squares", "size", "centring"}
