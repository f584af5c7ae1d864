"""The portfolio: engines and heuristics take turns on an instance that has proved hard.

They share one incumbent and one bound, so each prunes with the sets that any of them has found.
This file is the mechanism. Which members there are, and what each one gets, stands in `policy`.
"""

from collections.abc import Callable, Mapping
from contextlib import closing
from enum import Enum, auto
from functools import partial
from typing import Any, NamedTuple

from cardcut._model.instance import Instance
from cardcut._model.pool import Pool
from cardcut._model.run import NO_BOUND, Algorithm, Run, Steps
from cardcut._model.steps import TURN, Wait, in_turns

WARM_UP_EFFORT = 0.05  # of the whole portfolio, after which the engines' bounds begin to count
SHARE_WITHOUT_BOUND = 0.7  # of an engine that has not yet given a bound
LEAST_SHARE = 0.06  # of an engine whose bound lags far behind the best
LAG_EXPONENT = 3  # an engine whose gap is twice the least gets 1 / 2**LAG_EXPONENT of the effort
CORE_SHRINKAGE = 0.6  # an engine starts again once the core is down to this part of its size


class On(Enum):
    """What a member works on."""

    INSTANCE = auto()  # the whole, since the core may lack a symmetry or the incumbent
    CORE = auto()
    EACH_CORE = auto()  # afresh whenever the core has become much smaller
    EACH_CUTOFF = auto()  # the core, and once it has ended, again after each better set


class Member(NamedTuple):
    search: Algorithm  # it ends with the run unfinished where it gives up
    share: Callable[["Portfolio"], float]  # of the effort, relative to 1 for the leading engine
    takes: Callable[[Instance], bool] = lambda _: True  # whether it can work on the instance at all
    applies: Callable[[Instance], bool] = lambda _: True  # and whether that pays in the portfolio
    delay: Callable[[Instance], float] = lambda _: 0.0  # the effort that it lets others have first
    on: On = On.CORE
    in_turn: Callable[["Portfolio"], Algorithm] | None = None  # the search there, if that differs
    limit: str = ""  # tells a user who asked for this engine why it ended unfinished
    explore: Callable[[Pool[Any]], Steps] | None = None  # goes on with a tree that it has begun
    apart: Algorithm | None = None  # of one that has no tree: what a cluster's worker may do for it
    general: bool = True  # False if it may end unfinished however small the graph is
    # Whether it keeps to the instance's conditions. Others refuse it, and sit the portfolio out.
    honours: Callable[[Instance], bool] = lambda instance: not instance.has_conditions


class Portfolio:
    def __init__(self, instance: Instance, core: Instance, run: Run) -> None:
        self.instance, self.run, self.effort = instance, run, 0.0
        self.at_work: dict[str, Instance] = {}  # the members that have begun, and on what
        self.elsewhere: set[str] = set()  # those that pause, since a cluster does their work
        run.core = run.saved.core or core

    @property
    def warm_up_left(self) -> float:
        """Falls from 1 to 0. Early bounds say little about where an engine will get."""
        return 1 / (1 + self.effort / WARM_UP_EFFORT)

    def share_by_bound(self, engine: str) -> float:
        """1 for the engine with the best bound, and the less the wider an engine's own gap is."""
        run = self.run
        if run.bounds.get(engine, NO_BOUND) >= NO_BOUND // 2:
            return SHARE_WITHOUT_BOUND
        closeness = max(run.bound - run.cutoff, 1) / max(run.bounds[engine] - run.cutoff, 1)
        return min(1.0, max(LEAST_SHARE, self.warm_up_left, closeness**LAG_EXPONENT))

    def take_turns(self, members: Mapping[str, Member]) -> Steps:
        """A member that finds no memory drops out, unless it is the last, which always applies."""
        turns = [self._turns(member, name) for name, member in members.items()]
        turns[:-1] = map(self.run.if_memory_allows, turns[:-1], members)
        shares = (partial(member.share, self) for member in members.values())
        for effort in in_turns(list(zip(turns, shares, strict=True))):
            if not isinstance(effort, Wait):
                self.effort += effort
                for observer in self.run.observers:
                    observer.on_work(self, effort)
            yield effort

    def _turns(self, member: Member, name: str) -> Steps:
        run, search = self.run, member.in_turn(self) if member.in_turn else member.search
        while True:
            instance, cutoff = self.instance if member.on is On.INSTANCE else run.core, run.cutoff
            least_size = CORE_SHRINKAGE * instance.size * (member.on is On.EACH_CORE)
            if member.honours(instance) and member.takes(instance) and member.applies(instance):
                if delay := member.delay(instance):
                    yield Wait(delay)
                self.at_work[name] = instance
                self.elsewhere.discard(name)
                with closing(search(instance, run)) as steps:
                    while run.core.size >= least_size:
                        effort = TURN if name in self.elsewhere else next(steps, None)
                        if effort is None:
                            break
                        yield effort
                del self.at_work[name]
            elif member.on is On.EACH_CUTOFF:
                return
            if member.on in (On.INSTANCE, On.CORE):
                return
            while run.core.size >= least_size if least_size else run.cutoff == cutoff:
                yield TURN
