"""Small components that only make up the size of a minimum cut."""

import networkx as nx
from engines_under_test import all_sets
from families import with_small_components

import cardcut
from cardcut._api.question import Question
from cardcut._model import cut_form
from cardcut._presolve.ballast import ballast_of


def test_every_set_of_the_rest_is_filled_up_for_nothing_and_one_is_optimal():
    found = 0
    for problem in map(with_small_components, range(150)):
        instance = Question(problem.graph, **problem.options).instance(problem.k).smaller_side()
        if ballast := ballast_of(instance):
            found, values = found + 1, []
            for vertices in all_sets(ballast.rest):
                filled = ballast.filled(vertices)
                values.append(ballast.rest.value(vertices))
                assert len(set(filled)) == len(filled) in instance.sizes
                assert ballast.whole.value(filled) == values[-1]
            assert max(values) == max(map(instance.value, all_sets(instance)))
    assert found > 80


def test_auto_equals_brute_force(monkeypatch):
    monkeypatch.setattr(cut_form, "LEAST_SIDE", 1)
    for problem in map(with_small_components, range(150)):
        problem.check(cardcut.solve(problem.graph, problem.k, **problem.options))


def test_a_row_keeps_the_small_components_in_the_search():
    network = nx.disjoint_union(nx.cycle_graph(50), nx.empty_graph(50))
    none_isolated = cardcut.Constraint(dict.fromkeys(range(50, 100), 1), most=0)
    assert cardcut.solve(network, 30, minimize=True).value == 0
    assert cardcut.solve(network, 30, minimize=True, constraints=[none_isolated]).value == 2
    question = Question(
        cardcut.Graph.from_edges([], vertices=range(3)),
        constraints=[cardcut.Constraint({0: 1, 1: 2}, most=2)],
    )
    assert ballast_of(question.instance(1)) is None
