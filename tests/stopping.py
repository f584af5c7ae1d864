"""Small searches in which only the trees find sets, so that a lost node shows."""

import families
from conditioned import HONOURING, Conditioned, no_heuristic
from oracle import wider_problem

from cardcut._api.question import Question
from cardcut._model import tuning
from cardcut._search.policy import ENGINES

TREES = [name for name, engine in ENGINES.items() if engine.explore]
SUITED = {
    "conflicts": families.independent_sets,
    "doubly-nonnegative": families.dense_problem,
    "russian-doll": families.dense_problem,
    "flows": families.attracting_problem,
}
HEURISTICS = ["branch_cut.tree.improve", "russian_doll.sizes.polish", "semidefinite.tree.improve"]
HEURISTICS += ["arborescence.tree.improve", "nonnegative.tree.improve"]


def make_trees_deep(monkeypatch):
    for name in HEURISTICS:
        monkeypatch.setattr(f"cardcut._engines.{name}", no_heuristic)
    small = {"ENUMERATED_SETS": 2, "STEP_OPERATIONS": 40, "HAND_BACK_EFFORT": 0}
    for name, value in {**small, "THREADS_AFTER_EFFORT": 0, "THREAD_ROUND_SECONDS": 2e-4}.items():
        monkeypatch.setattr(tuning, name, value)
    monkeypatch.setattr("cardcut._engines.flows.tree.FIRST_NODES", 2)
    monkeypatch.setattr("cardcut._engines.planes.tree.SEARCH_PER_TUNING", 0.05)
    monkeypatch.setattr("cardcut._algorithms.tailing_off.TailingOff.detected", lambda *_: True)


def cases(engine, count):
    """Roots that the engine takes, with their optimum or None. Every second one has conditions."""
    for seed in range(count):
        if engine in HONOURING and (seed % 2 or engine == "arborescence"):
            case = Conditioned(seed, 12)
            root, optimum = case.instance, case.optimum
        else:
            problem = SUITED.get(engine, wider_problem)(seed)
            question = Question(problem.graph, **problem.options)
            root = question.instance(problem.k)
            optimum = int(problem.sign * problem.optimum() * question.scoring.unit)
        side = root.smaller_side()
        if root.has_choice and ENGINES[engine].takes(side) and ENGINES[engine].honours(side):
            yield root, optimum


def check(run, optimum):
    if optimum is None:
        assert run.is_infeasible or not run.finished
    else:
        assert run.bound >= optimum
        assert run.best.value == optimum or not run.finished
