"""The checker of certificates. It trusts the graph, Python and NumPy's integers, and no solver.

docs/certificates.md defines the format. The modules are best read in this order:

    reading      the file, as a stream of checked fields
    polynomial   exact arithmetic on quadratic functions of variables that are 0 or 1
    constraints  linear constraints on the set, and the terms that they allow
    claim        what a certificate says, and the objective that follows from it and the graph
    terms        what may be added to the objective, since it is never negative
    cuts         two more such terms, and the contraction of edges, for minimum cuts
    estimate     the bound on such a sum
    rules        the six steps of a proof
"""

from collections.abc import Callable, Iterator
from contextlib import closing
from fractions import Fraction
from typing import NamedTuple

from cardcut._checker.claim import Claim, Objective, numbering
from cardcut._checker.cuts import needs_version_4
from cardcut._checker.reading import VERSION_WITH_CUTS, Invalid, Record, Unreadable, records
from cardcut._checker.rules import Case, check_steps
from cardcut._errors import printable
from cardcut._graph import Graph
from cardcut._native.arrays import Array


class Proved(NamedTuple):
    claim: Claim
    bound: Fraction  # no set has a better value
    graph: Graph
    numbers: Array  # of the graph's vertices


def check(path: str, graph_for: Callable[[Claim], Graph]) -> Proved:
    """Check a certificate. The graph is asked for once it is known how it has to be read."""
    line = 1

    def steps() -> Iterator[Record]:
        nonlocal line
        line += 1
        for step in lines:
            if claim.version < VERSION_WITH_CUTS and needs_version_4(step):
                raise Unreadable(f"version {claim.version} of the format has no such step")
            yield step
            line += 1

    try:
        with closing(records(path)) as lines:
            claim = Claim.read(next(lines, {}))
            graph = graph_for(claim)
            numbers = numbering(graph)
            objective = Objective(graph, numbers, claim)
            objective.check_set()
            score, loss = objective.score(claim.unit, claim.floor)
            check_steps(Case(score, claim.sides(), claim.sizes, claim.rows), claim.bound, steps())
    except (Unreadable, Invalid) as error:
        raise type(error)(f"{printable(path)}, line {line}: {error}") from None
    return Proved(claim, claim.value_bound(loss), graph, numbers)
