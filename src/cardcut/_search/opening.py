"""The first moment of `auto`, which settles most instances before anything else is imported."""

from collections.abc import Generator

from cardcut._engines.branch_bound import NAME
from cardcut._engines.branch_bound.tree import branch_and_bound
from cardcut._model import tuning
from cardcut._model.instance import Instance
from cardcut._model.run import Run, Steps
from cardcut._model.steps import for_effort
from cardcut._search.heuristics import first_set

SMALL_K = 32  # up to here branch and bound has a real chance to finish first
SMALL_K_PATIENCE = 20  # and gets so many times its quick effort
LARGE_K_DIVISOR = 20  # k counts as large above the number of vertices divided by this


def first_moment(instance: Instance, run: Run) -> Generator[float, None, Steps]:
    """A first set and a short branch and bound. Returns that search, which can be continued."""
    search, small = branch_and_bound(instance, run), instance.most <= SMALL_K
    if NAME in run.saved.trees:  # that tree is for the portfolio
        return search
    if small and not instance.terms.attracts:  # its first dive is the greedy set, rarely beaten
        yield from for_effort(search, tuning.QUICK_SEARCH_EFFORT)
    elif LARGE_K_DIVISOR * instance.most > instance.size:  # the first set may then take seconds
        run.tighten(instance.edge_bound(), "reduction")
    yield from first_set(instance, run)
    yield from for_effort(search, (SMALL_K_PATIENCE if small else 1) * tuning.QUICK_SEARCH_EFFORT)
    return search
