"""Followers let a hub change sides with its leaves."""

import networkx as nx
import numpy as np
from oracle import random_problem

import cardcut
from cardcut._api.question import Question
from cardcut._heuristics.annealer import Annealer, Landscape, followers_of
from cardcut._native.arrays import mask_of, vertices_of


def test_no_two_followers_are_adjacent():
    for seed in range(100):
        problem = random_problem(seed)
        adjacency = Question(problem.graph, **problem.options).instance(problem.k).terms.adjacency
        follows = followers_of(adjacency)
        assert not (
            np.repeat(follows, np.diff(adjacency.starts)) & follows[adjacency.neighbours]
        ).any()


def test_a_whole_star_turns_even_in_the_cold():
    stars = nx.disjoint_union(nx.star_graph(20), nx.star_graph(20))
    stars.add_edge(0, 21)
    instance = Question(cardcut.Graph.from_edges(stars.edges), "cut").instance(21)
    hubs = vertices_of(np.diff(instance.terms.adjacency.starts) > 1)
    landscape = Landscape(instance.terms, np.ones(42, np.int32), 21, 21, 0.0, 1e-4)
    annealer = Annealer(landscape, hubs, 1)
    annealer.cool(np.full(2, 1e-3), True)
    assert instance.value(annealer.best()) == 41
    assert mask_of(annealer.best(), 42)[hubs].sum() == 1
