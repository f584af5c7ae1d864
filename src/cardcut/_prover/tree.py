"""The search for a proof: depth first, with one task for each open case.

A task works on the proof's top case until that is closed or split, and returns the tasks of the
parts. It first tries the estimate without multipliers, and then runs the cutting-plane loop of
branch and cut. A small case that the first LP leaves open gets the semidefinite bound as well, and
the tree goes on with the stronger of the two. That bound knows no constraints, so under any the LP
works alone. A minimum cut is first offered to the tree of the flows engine (see `flows`).
"""

import math
from collections.abc import Generator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from cardcut._checker.polynomial import FREE, IN, OUT
from cardcut._checker.reading import Invalid, Unreadable
from cardcut._checker.rules import Case
from cardcut._engines.branch_cut.branching import branching_scores, twins
from cardcut._engines.branch_cut.cutting_planes import REBUILD_SHARE, CuttingPlanes
from cardcut._engines.branch_cut.relaxation import WarmStart
from cardcut._engines.semidefinite.cutting_planes import DenseCuttingPlanes
from cardcut._model.instance import Instance
from cardcut._model.run import NO_BOUND, Limits, Run, Steps
from cardcut._native.arrays import Array, vertices_of
from cardcut._native.blas import one_blas_thread
from cardcut._prover.constraints import Inequalities
from cardcut._prover.flows import FlowProof, suits_flows
from cardcut._prover.instances import instance_of
from cardcut._prover.linear import TracedRelaxation, TracedStart
from cardcut._prover.proof import Proof
from cardcut._prover.semidefinite import DenseCase

PLAIN_SHARE = 0.05  # of the vertices, which a step without multipliers must fix to be worth a line
MOST_LP_ENTRIES = 2_000_000  # in the cuts of one LP; more would not fit into a line
DENSE_SIZES = range(16, 401)  # the numbers of free vertices that get the semidefinite bound
DENSE_GAP_SHARE = 0.5  # its nodes cost more, so it must leave at most this share of the LP's gap
SPARED_SHARE = 0.1  # of the time, which a proof by flows leaves to the others

Task = Generator[float, None, list["Task"]]


def settle(proof: Proof, bound: int) -> Case | None:
    """Take the steps that need no multipliers. Returns the case that is left."""
    case, before = proof.case, None
    while case is not before:
        before = case
        if (left := proof.narrow(bound, {}, PLAIN_SHARE)) is None:
            return None
        case = left
    return case


class ProofTree:
    def __init__(self, proof: Proof, bound: int, best: Array, limits: Limits) -> None:
        """For a proof with one open case. `best` is the set to start the relaxations from."""
        self.proof, self.root, self._least_bound = proof, proof.case, bound
        self._inequalities = Inequalities(self.root.rows) if self.root.rows else None
        constraints = self._inequalities.of_case(self.root) if self._inequalities else None
        self.run = Run(replace(instance_of(self.root), constraints=constraints), limits)
        self.run.raise_cutoff(bound)
        self._random = np.random.default_rng(self.run.next_seed())
        self._best_known, self._cutting_planes = best, DenseCuttingPlanes(self.run)

    @property
    def bound(self) -> int:
        """The one that is being proved. It rises if a better set turns up."""
        cutoff = self.run.cutoff
        attainable = cutoff - (cutoff - self.run.best.value) % self.run.granularity
        return max(self._least_bound, attainable) if self.run.has_set else self._least_bound

    @property
    def best(self) -> Array:
        """The numbers of the best set that this search has met."""
        chosen = self.root.free[self.run.best.vertices]
        return np.union1d(np.flatnonzero(self.root.sides[1:] == IN) + 1, chosen)

    def search(self, leader: str) -> Steps:
        """`leader` names the engine that has closed the search, if any has."""
        if not self.root.rows and suits_flows(self.run.root, leader):
            yield from self._flows()
        if self.proof.is_whole:
            return
        start = self._fresh(self.root, self.run.root.without_conditions())
        tasks = [self._linear(start, self.root, at_root=True)]
        with one_blas_thread():
            while tasks:
                tasks += yield from tasks.pop()
                yield 0.0

    def _flows(self) -> Steps:
        """That tree proves nothing until it is done, so it leaves some time for another bound."""
        start, spared = self.proof.mark(), SPARED_SHARE * self.run.seconds_left
        with suppress(Invalid, Unreadable):
            for effort in FlowProof(self.proof, self.run, lambda: self.bound).steps():
                if self.run.seconds_left < spared < math.inf:
                    break
                yield effort
        if not self.proof.is_whole:
            self.proof.return_to(start)

    def _fresh(self, case: Case, instance: Instance) -> TracedStart:
        vertices = vertices_of(np.isin(case.free, self._best_known))
        start = TracedStart(WarmStart.fresh(instance, vertices))
        return (
            start.with_constraints(*self._inequalities.cuts(case)) if self._inequalities else start
        )

    def _settled(self) -> Generator[float, None, Case | None]:
        """The top case, if it leaves a choice. A single set that is left is a better one."""
        while (case := settle(self.proof, self.bound)) is not None:
            if self._inequalities and (forcing := self._inequalities.forcing(case, self.bound)):
                if self.proof.narrow(self.bound, forcing) is None:
                    return None
                yield 0.0
            elif not len(case.free):
                self.run.offer(self.run.root, vertices_of(case.sides[self.root.free] == IN))
            elif case.is_symmetric():
                ends = np.append(case.score.lower, case.score.higher)
                self.proof.mirror(int(np.bincount(ends, minlength=1).argmax()))
            else:
                break
        return case

    def _linear(self, start: TracedStart, started: Case, at_root: bool = False) -> Task:
        """`start` is an LP of the case `started`, of which the top case is a part."""
        loop = CuttingPlanes(self.run, self._random, at_root, most_entries=MOST_LP_ENTRIES)
        while (case := (yield from self._settled())) is not None:
            sides = case.sides[started.free]
            if (sides != FREE).any():
                start = start.fixing(vertices_of(sides == OUT), vertices_of(sides == IN))
            lp = TracedRelaxation(start, case.free)
            left = yield from self._linear_loop(lp, loop)
            if left is None:
                break
            start, started = lp.traced_start(), case
            if left is not case:
                continue
            if at_root and not case.rows and len(case.free) in DENSE_SIZES:
                node = DenseCase(case, None, self._random)
                if (bound := (yield from self._dense_loop(node))) is None:
                    break
                if bound - self.bound < DENSE_GAP_SHARE * (lp.bound - self.bound):
                    return self._split_dense(node)
            place = int(branching_scores(lp).argmax())
            alike = twins(lp.instance, place)
            self.proof.split(place, alike[:0] if case.rows else alike[alike != place])
            return [self._linear(start, case), self._linear(start, case)]
        return []

    def _dense(self, parent: DenseCase) -> Task:
        if (case := (yield from self._settled())) is None:
            return []
        if len(case.free) not in DENSE_SIZES:
            return [self._linear(self._fresh(case, instance_of(case)), case)]
        node = DenseCase(case, parent, self._random)
        return [] if (yield from self._dense_loop(node)) is None else self._split_dense(node)

    def _split_dense(self, node: DenseCase) -> list[Task]:
        self.proof.split(node.branching_place())
        return [self._dense(node), self._dense(node)]

    def _dense_loop(self, node: DenseCase) -> Generator[float, None, int | None]:
        """Returns the engine's best bound, or None if the case is closed."""
        case, least, closed = self.proof.case, NO_BOUND, False

        def closes(bound: int) -> bool:
            nonlocal least, closed
            if bound < NO_BOUND:
                multipliers = partial(node.multipliers(), goal := case.goal(self.bound))
                self.proof.could_end(bound, multipliers, 2 * len(case.free) ** 2)
                least = min(least, bound)
                closed = bound < goal and self.proof.narrow(self.bound, multipliers(), 1) is None
            return closed

        yield from node.work(self._cutting_planes, closes)
        return None if closed else least

    def _linear_loop(
        self, lp: TracedRelaxation, loop: CuttingPlanes
    ) -> Generator[float, None, Case | None]:
        """Returns what is left of the case once that has changed, or the bound tails off."""
        case = self.proof.case
        left: Case | None = case

        def narrows() -> Generator[float, None, bool]:
            nonlocal left
            multipliers = lp.multipliers(goal := case.goal(self.bound))
            self.proof.could_end(lp.bound, multipliers, lp.numbers)
            fixed = sum(map(len, lp.fixed_vertices(goal - 1)))
            if lp.bound < goal or fixed > REBUILD_SHARE * len(case.free):
                left = self.proof.narrow(self.bound, multipliers(), REBUILD_SHARE / 2)
            yield from ()
            return left is not case

        yield from loop.work_on(lp, lambda: case.goal(self.bound) - 1, narrows)
        return left
