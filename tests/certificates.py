"""Reading and rewriting certificates, and what brute force says about a claim."""

import gzip
import json
import math
from fractions import Fraction

import cardcut
from cardcut._engines.flows import NAME, decomposition
from cardcut._engines.flows import tree as flow_tree
from cardcut._prover import flows, tree


def lines_of(path):
    return [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]


def rewrite(path, lines):
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    return path


def certified(problem, path, **options):
    """The result, and what the checker makes of its certificate."""
    graph = problem.graph
    options = {"threads": 1, **problem.options, **options}
    return cardcut.solve(graph, problem.k, certificate=path, **options), cardcut.verify(graph, path)


def decompose_at_once(monkeypatch):
    """Every proof that can is made by flows, without a way out, and small graphs are decomposed."""
    monkeypatch.setattr(tree, "suits_flows", lambda instance, _: flows.suits_flows(instance, NAME))
    monkeypatch.setattr(tree, "Invalid", ())
    monkeypatch.setattr(flow_tree, "FIRST_NODES", 2)
    monkeypatch.setattr(flow_tree, "NODES_PER_GROUP", 0.4)
    monkeypatch.setattr(decomposition, "LEAST_DEGREE_PER_BUDGET", -math.inf)
    monkeypatch.setattr(decomposition, "MOST_GROUPS", 9)


def change_a_number(r, steps):
    holder, key = steps, r.randrange(len(steps))
    while isinstance(inner := holder[key], list | dict) and inner:
        holder, key = inner, r.choice(list(inner) if isinstance(inner, dict) else range(len(inner)))
    if isinstance(inner, int):
        holder[key] = r.choice([0, -inner, inner + 1, inner - 1, 2 * inner, inner << 20, 2**63])
    else:
        del holder[key]


def accepted(graph, path):
    try:
        return cardcut.verify(graph, path)
    except cardcut.InputError:
        return None


def confirm(problem, proved):
    """The set is worth what was verified, and no set passes the bound."""
    assert proved.value == float(problem.value(proved.vertices))
    assert len(proved.vertices) in problem.sizes
    assert problem.sign * proved.bound >= problem.sign * float(problem.optimum())
    if proved.optimal:
        assert Fraction(problem.value(proved.vertices)) == problem.optimum()
