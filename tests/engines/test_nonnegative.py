"""The doubly nonnegative bound, whatever is proposed to it and where it should be strong."""

import networkx as nx
import numpy as np
from engines_under_test import all_sets, finish
from oracle import random_problem

import cardcut
from cardcut._api.question import Question
from cardcut._engines.nonnegative.bound import Form, safe_bound
from cardcut._engines.nonnegative.splitting import Splitting


def test_any_proposal_bounds_every_set():
    for seed in range(120):
        problem, random = random_problem(seed, 9), np.random.default_rng(seed)
        instance = Question(problem.graph, **problem.options).instance(problem.k)
        if not instance.has_choice:
            continue
        best = max(map(instance.value, all_sets(instance)))
        form = Form(instance, random.uniform(0.5, 3))
        splitting = Splitting(form, None, random)
        finish(splitting.iterate(40))
        for noise in (0, 0.01, 1):
            proposal = splitting.proposal() + noise * random.normal(size=form.costs.shape)
            assert finish(safe_bound(form, proposal, best - 1)) >= best - instance.offset


def test_proves_a_planted_subgraph_without_branching():
    graph = nx.gnp_random_graph(150, 0.2, seed=1)
    graph.add_edges_from(nx.gnp_random_graph(30, 0.7, seed=2).edges)
    result = cardcut.solve(graph, 30, objective="inside", method="doubly-nonnegative", threads=1)
    assert (result.status, set(result.vertices)) == ("optimal", set(range(30)))
    assert result.stats["nodes"] <= 1
