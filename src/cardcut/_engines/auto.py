"""The choice among engines.

Most instances fall to a short branch and bound. For the rest, the engines take turns on one
shared best set and bound, and the closer an engine's own bound comes, the more turns it gets.
"""

from cardcut import _tuning
from cardcut._engines.branch_bound import branch_and_bound
from cardcut._heuristics.local_search import first_set
from cardcut._instance import Instance
from cardcut._run import Run, Steps
from cardcut._steps import for_effort


def auto(instance: Instance, run: Run) -> Steps:
    instance = instance.smaller_side()
    search, small = branch_and_bound(instance, run), instance.k <= _tuning.SMALL_K
    if small and not instance.terms.attracts:  # its first dive is the greedy set, rarely beaten
        yield from for_effort(search, _tuning.QUICK_SEARCH_EFFORT)
    elif 20 * instance.k > instance.size:  # on a huge graph, the first set takes seconds
        run.tighten(instance.edge_bound(), "reduction")
    yield from first_set(instance, run)
    yield from for_effort(search, (20 if small else 1) * _tuning.QUICK_SEARCH_EFFORT)
    from cardcut._engines.contest import contest  # easy instances never pay for the import

    yield from contest(instance, run, search)
