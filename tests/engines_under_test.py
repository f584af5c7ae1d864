"""Running one engine on a problem while watching every bound that it reports."""

from itertools import combinations

import numpy as np

from cardcut._api.question import Question
from cardcut._model import pool
from cardcut._model.run import Limits, Observer, Run
from cardcut._search.policy import ENGINES

GENERAL = [name for name in ENGINES if ENGINES[name].general]
SPECIAL = [name for name in ENGINES if name not in GENERAL]


def finish(steps):
    """Take all steps, and return what the generator returns."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def at_each_step(run, look):
    observer = Observer()
    observer.on_step = lambda _: look()
    run.observe_with([observer])


def drop_warm_starts(monkeypatch):
    make = pool.Node.__init__

    def cold(node, *fields, **named):
        make(node, *fields, **named)
        node.warm = None

    monkeypatch.setattr(pool.Node, "__init__", cold)


def all_sets(instance):
    for size in instance.sizes:
        yield from (
            np.array(chosen, np.int32) for chosen in combinations(range(instance.size), size)
        )


def run_engine(name, problem, sharp, threads=1):
    """With `sharp`, the cutoff lies just below the optimum, so that every deduction is tight.

    Returns the run if the engine finished it, which only a general one must.
    """
    question = Question(problem.graph, **problem.options)
    optimum = int(problem.sign * problem.optimum() * question.scoring.unit)
    run = Run(question.instance(problem.k), Limits(threads=threads), head_start=False)
    if sharp and run.best.value < optimum:
        run.raise_cutoff(optimum - 1)

    def check_bound():
        assert run.bound >= optimum

    at_each_step(run, check_bound)
    instance = run.root.smaller_side()
    if ENGINES[name].takes(instance):
        run.drive(ENGINES[name].search(instance, run))
    check_bound()
    if run.finished:
        assert run.best.value == run.bound == optimum
    else:
        assert name in SPECIAL or (name == "tree-decomposition" and problem.size > 24)
    return run if run.finished else None
