"""The coordinator's line to its workers: a Dask variable for orders, and a queue for their news."""

import itertools
import time
import uuid
from collections.abc import Callable
from functools import partial
from typing import Any

from cardcut._cluster import tuning
from cardcut._cluster.requests import Request

Workers = dict[str, dict[str, Any]]  # by address, as the scheduler describes them


class Channel:
    def __init__(self, client: Any) -> None:
        self.client, self.name = client, f"cardcut-{uuid.uuid4().hex}"
        self.slots = 0  # how many tasks the cluster runs at once
        self.frozen: set[str] = set()  # the workers that the scheduler lists, but does not hear
        self.awake: list[str] = []  # the others
        self.stall = ""  # why it does no work for now
        self._orders: Any = None
        self._news: Any = None
        self._call: Request[tuple[list[Any], Workers]] | None = None
        self._heard: dict[str, tuple[float, float]] = {}  # the last heartbeat, and when it was seen
        self._beats, self._due = itertools.count(), 0.0

    def exchange(self, orders: Callable[[], dict[str, Any]]) -> list[Any]:
        """Send new orders if that is due, and return the news that have come. It never waits."""
        if self._call is None and time.monotonic() >= self._due:
            beating = {"beat": next(self._beats), **orders()}
            self._call = Request(self.client, partial(self._exchange, beating))
        if self._call is None:
            return []
        if not self._call.ends_within(0):
            self._call.check()
            if self._call.seconds > tuning.PATIENCE_SECONDS:
                self.stall = "the scheduler stopped answering"
            return []
        (news, workers), self._call = self._call.answer(), None
        self._count(workers)
        self.stall = "" if self.slots else "the cluster was left without workers"
        self._due = time.monotonic() + tuning.POLL_SECONDS
        return news

    def close(self, futures: list[Any]) -> None:
        """Without the variable, the tasks that still run end at their next exchange."""

        def clear_up() -> None:
            if call := self._call:
                call.ends_within(tuning.SILENCE_SECONDS)
            self.client.cancel([*filter(None, futures)])
            self._orders.delete()
            self._news.close()

        if self._call or self._orders is not None:
            Request(self.client, clear_up).ends_within(0 if self.stall else tuning.PROMPT_SECONDS)

    def _count(self, workers: Workers) -> None:
        """Dask itself gives a frozen worker new tasks for five minutes."""
        now, earlier = time.monotonic(), self._heard
        self._heard = {name: (worker["last_seen"], now) for name, worker in workers.items()}
        for name in earlier.keys() & workers:
            if earlier[name][0] == workers[name]["last_seen"]:
                self._heard[name] = earlier[name]
        patience = tuning.FROZEN_SECONDS + tuning.SECONDS_PER_SLOT * len(workers)
        self.frozen = {name for name, (_, since) in self._heard.items() if now - since > patience}
        self.awake = [name for name in workers if name not in self.frozen]
        self.slots = sum(workers[name]["nthreads"] for name in self.awake)

    def _exchange(self, orders: dict[str, Any]) -> tuple[list[Any], Workers]:
        if self._orders is None:
            from distributed import Queue, Variable

            self._orders = Variable(self.name, self.client)
            self._news = Queue(self.name, self.client)
        self._orders.set(orders)
        return self._news.get(batch=True), self.client.scheduler_info(n_workers=-1)["workers"]
