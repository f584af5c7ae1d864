"""`solve` with a certificate: the search, and then a second pass that writes the proof."""

import math
import os
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from cardcut._api.scoring import bonus_per_vertex
from cardcut._api.scoring.base import PRECISION
from cardcut._api.scoring.objective import parse_objective
from cardcut._api.search import Search
from cardcut._api.verify import checked_path, rows_of, shown_bound
from cardcut._checker.claim import Claim, Objective, numbering
from cardcut._checker.reading import INTEGER_LIMIT
from cardcut._errors import InputError
from cardcut._formats.writers import files
from cardcut._model.run import Algorithm
from cardcut._native.arrays import Array
from cardcut._prover.writing import Written, write_certificate

SEARCH_SHARE = 0.5  # of a time limit; the proof gets the rest, and whatever the search leaves
SETUP_SECONDS_PER_EDGE = 1e-6  # with less time than this, no proof is begun


def checked_certificate(certificate: Any, graph: Any, method: str) -> str:
    """The path, if it can be written. This comes before any work is done."""
    path = checked_path(certificate, "certificate")
    if method == "heuristic":
        raise InputError(
            "a certificate cannot be combined with the method heuristic, which proves nothing"
        )
    with suppress(OSError):
        if isinstance(graph, str | bytes | os.PathLike) and os.path.samefile(graph, path):
            raise InputError(f"{path}: this is the graph file; choose another name")
    files.check_writable(path)
    return path


def search_and_certify(search: Search, engine: Algorithm, path: str) -> None:
    """Whatever becomes of the proof, the search keeps its answer and gets a note."""
    if search.run.root.links is not None:
        raise InputError("a certificate cannot cover the condition that the set be connected")
    limits = search.run.limits
    if limits.deadline < math.inf:
        deadline = limits.deadline - (1 - SEARCH_SHARE) * max(search.run.seconds_left, 0)
        search.run.limits = replace(limits, deadline=deadline)
    search.drive(engine)
    search.run.limits = replace(search.run.limits, deadline=limits.deadline)
    if search.interrupted:
        cause = "the search was interrupted"
    elif not search.has_result():
        cause = "no allowed set is known"
    elif search.run.seconds_left <= SETUP_SECONDS_PER_EDGE * search.question.graph.edge_count:
        cause = "the time limit left no time for a proof"
    else:
        try:
            return _certify(search, path)
        except KeyboardInterrupt:
            search.interrupted, cause = True, "the proof was interrupted"
        except MemoryError:
            cause = "there is not enough memory for the proof"
        except InputError as error:
            cause = str(error)
    search.run.notes.append(f"no certificate was written: {cause}")


def _certify(search: Search, path: str) -> None:
    graph, run = search.question.graph, search.run
    limits = replace(run.limits, tie=INTEGER_LIMIT if search.question.scoring.tie else 0)
    search.result()  # which settles the set
    numbers = numbering(graph)
    objective = Objective(graph, numbers, _claim(search, numbers))
    leader = run.stats.get("engine", "") if run.finished else ""
    with files.whole_file(path, binary=True) as file:
        written = write_certificate(file, objective, limits, run.pause, leader)
    search.interrupted = written.interrupted
    _learn(search, written, numbers)
    result, bound = search.result(), shown_bound(written.bound, written.claim)
    allowance = 0 if written.obstacle else limits.gap + PRECISION * written.rounded
    if written.claim.sign * (bound - result.bound) > allowance * abs(result.value):
        cause = written.obstacle or "the weights had to be rounded"
        run.notes.append(f"the certificate proves only the bound {bound}, since {cause}")


def _claim(search: Search, numbers: Array) -> Claim:
    """The question and the best set. The value and the bound are for the prover to fill in."""
    question, best = search.question, search.run.best
    graph, scoring, objective = question.graph, question.scoring, question.objective
    given, constant = bonus_per_vertex(graph, question.bonus), Fraction(0)
    if (model := question.model) is not None:
        objective, given, constant = model._objective, model._bonus, model._decimal_constant()
    shares = parse_objective(objective)
    alpha = (
        Fraction(repr(shares.alpha)) if shares.alpha else Fraction(shares.cut, shares.denominator)
    )
    given = np.zeros(len(numbers)) if given is None else given
    return Claim(
        vertex_count=graph.vertex_count,
        edge_count=graph.edge_count,
        weighted=graph.weighted,
        directed=graph.directed,
        objective=objective if isinstance(objective, str) else alpha,
        minimize=question.minimize,
        sizes=search.sizes,
        include=np.sort(numbers[question._ones]),
        exclude=np.sort(numbers[question._zeros]),
        bonus=dict(zip(numbers[given != 0].tolist(), given[given != 0].tolist(), strict=True)),
        members=np.sort(numbers[question.in_graph(best.vertices)]),
        value=Fraction(0),
        unit=1 / scoring.unit,
        floor=-2 * (scoring.ceiling - best.value) - 1,  # no set with a worse contribution is better
        bound=0,
        constant=constant,
        rows=rows_of(question.conditions.sums, numbers) if question.conditions else (),
    )


def _learn(search: Search, written: Written, numbers: Array) -> None:
    """Hand the search what the proof has found: a better set, or a better bound."""
    question, run, claim = search.question, search.run, written.claim
    proved = claim.sign * written.bound * question.scoring.unit - question.scoring.rest
    members = np.flatnonzero(np.isin(numbers, claim.members)).astype(np.int32)
    if question.scoring.score(members) > run.best.value:
        found = question.begin(search.sizes, run.limits, members, head_start=True)
        run.offer(run.root, found.best.vertices)
        if run.best.value > run.bound:
            run.bound = max(run.best.value, math.ceil(proved))
            run.notes.append(
                "the proof found a set beyond the search's bound; this is a fault in cardcut, "
                "and the answer is that of the proof"
            )
    if question.scoring.exact:
        run.tighten(math.floor(proved), "certificate")
