"""From a claim about a set to a whole certificate."""

import os
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import IO, NamedTuple

import numpy as np

from cardcut._checker import reading
from cardcut._checker.claim import Claim, Objective
from cardcut._checker.rules import Case
from cardcut._graph.weights import TOTAL_LIMIT, total_size
from cardcut._model.run import TIE_SHARE, Limits, drive
from cardcut._prover.proof import Proof, packed
from cardcut._prover.tree import ProofTree, settle


class Written(NamedTuple):
    claim: Claim
    bound: Fraction  # on the value
    rounded: bool  # whether the bound may miss an optimal value
    interrupted: bool
    obstacle: str  # what ended the proof early, if anything did


def write_certificate(
    file: IO[bytes],
    objective: Objective,
    limits: Limits,
    pause: Callable[[], None],
    leader: str,
) -> Written:
    """Prove the best bound that the limits allow.

    The objective's claim gives the question, a set, and a unit and a floor to try. A `tie` in the
    limits says that the unit is so fine that scores cannot be expected to tie exactly. `leader`
    names the engine that has closed the search, and is empty if none has.
    """
    claim, case, loss = _scored(objective)
    if claim.unit != objective.claim.unit:
        limits = replace(limits, tie=reading.INTEGER_LIMIT)
    sides = np.zeros_like(case.sides)
    sides[0] = sides[claim.members] = 1
    score = Case(case.score.terms(), sides, claim.sizes).score.constant
    shifted = score + claim.sign * claim.constant / claim.unit  # gaps are shares of the value
    share = max(min(limits.gap, 1) if shifted < 0 else limits.gap, TIE_SHARE * bool(limits.tie))
    bound = min(score + int(Fraction(share) * abs(shifted)), max(score, case.estimate({}).bound))
    members, value = claim.members, objective.value(claim.members)
    interrupted, obstacle = False, ""

    def goes_on() -> bool:
        pause()
        return proof.has_time

    with tempfile.TemporaryFile(dir=_folder_of(file)) as scratch:
        proof = Proof(case, scratch, limits.deadline)
        if settle(proof, bound) is not None:
            tree = ProofTree(proof, bound, members, replace(limits, threads=1))
            try:
                drive(tree.search(leader), limits.deadline, goes_on)
            except KeyboardInterrupt:
                interrupted, obstacle = True, "the proof was interrupted"
            except reading.Unreadable as error:
                obstacle = str(error)
            bound = tree.bound
            if not proof.is_whole:
                bound, obstacle = proof.end_early(bound), obstacle or "the time limit was reached"
            if tree.run.has_set and tree.run.best.value > score:
                members = tree.best
        claim = replace(claim, members=members, value=objective.value(members), bound=bound)
        file.write(packed(_first_line(claim, proof.needs_version_4)))
        scratch.seek(0)
        shutil.copyfileobj(scratch, file)
    proved = claim.value_bound(loss)
    rounded = bool(loss or limits.tie) or claim.sign * claim.unit * score != value - claim.constant
    return Written(claim, proved, rounded, interrupted, obstacle)


def _scored(objective: Objective) -> tuple[Claim, Case, Fraction]:
    """The claim with a unit in which the engines can hold the score, its case, and the loss.

    The floor is used only if it is needed for that.
    """
    claim = replace(objective.claim, floor=None)
    while True:
        terms, loss = objective.score(claim.unit, claim.floor)
        case = Case(terms, claim.sides(), claim.sizes, claim.rows)
        total = total_size(case.score.linear.astype(float)) + abs(case.score.constant)
        if max(total, total_size(case.score.pair.astype(float))) <= 2 * TOTAL_LIMIT:
            return claim, case, loss
        if claim.floor is None and objective.claim.floor is not None:
            claim = objective.claim
        else:
            claim = replace(claim, unit=16 * claim.unit, floor=claim.floor and claim.floor // 16)


def _folder_of(file: IO[bytes]) -> str | None:
    """A long proof belongs on the disk of its file, not in a temporary folder in memory."""
    return os.path.dirname(file.name) if os.path.isfile(file.name) else None


def _first_line(claim: Claim, needs_version_4: bool) -> reading.Record:
    """In the lowest version that holds the claim and the steps."""
    version, further = reading.VERSION, reading.Record()
    if claim.constant or claim.rows or needs_version_4:
        version, further["constant"] = reading.VERSION_WITH_CONSTANT, str(claim.constant)
    if claim.rows or needs_version_4:
        version = reading.VERSION_WITH_CUTS if needs_version_4 else reading.VERSION_WITH_CONSTRAINTS
        further["constraints"] = [row.listed() for row in claim.rows]
    return {
        "format": reading.FORMAT,
        "version": version,
        "vertices": claim.vertex_count,
        "edges": claim.edge_count,
        "weighted": claim.weighted,
        "directed": claim.directed,
        "objective": str(claim.objective),
        "minimize": claim.minimize,
        "sizes": [claim.sizes[0], claim.sizes[-1]],
        "include": claim.include.tolist(),
        "exclude": claim.exclude.tolist(),
        "bonus": sorted(claim.bonus.items()),
        **further,
        "value": str(claim.value),
        "unit": str(claim.unit),
        "floor": claim.floor,
        "bound": claim.bound,
        "set": claim.members.tolist(),
    }
