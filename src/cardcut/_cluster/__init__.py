"""Work on a Dask cluster that the user has started."""

import logging
import pickle
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from cardcut._cluster import tuning
from cardcut._cluster.requests import ClusterFailed, Request, failures_of, in_background
from cardcut._errors import InputError, require

_CONNECT_SECONDS = 4


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client for the command line. TLS is set up through Dask's own configuration."""
    distributed = require("distributed", "cluster", "--scheduler")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    if not address.strip():  # Dask would start a cluster of its own, which listens on ports
        raise InputError("--scheduler needs an address, like tcp://host:8786")
    connecting = in_background(
        lambda: distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    )
    try:  # Dask's own time-out does not cover a frozen scheduler, whose port still accepts
        client = connecting.result(2 * _CONNECT_SECONDS)
    except (OSError, ValueError, TypeError) as error:
        cause = str(error) or "it does not answer"
        raise InputError(f"cannot reach a Dask scheduler at {address}: {cause}") from None
    try:
        yield client
    finally:  # closing waits for the scheduler, and raises if that is gone
        Request(client, client.close).ends_within(tuning.PROMPT_SECONDS)


def slots(client: Any) -> int:
    """How many tasks the cluster runs at once. This waits for the scheduler."""
    return sum(client.nthreads().values())


def check_workers(client: Any) -> None:
    """Refuse a cluster that says it has no workers. A silent one is left to the caller."""
    if not hasattr(client, "nthreads"):
        raise InputError(f"client must be a Dask client, not a {type(client).__name__}")
    first = Request(client, lambda: slots(client))
    latest = first
    with suppress(ClusterFailed):
        while latest.ends_within(tuning.PROMPT_SECONDS) and not latest.answer():
            if first.seconds > _CONNECT_SECONDS:
                raise InputError("the Dask scheduler has no workers; start one with `dask worker`")
            time.sleep(tuning.BEAT_SECONDS)
            latest = Request(client, lambda: slots(client))


def submit(
    client: Any, function: Callable[..., Any], *arguments: Any, workers: list[str] | None = None
) -> Any:
    """The future of a new task, for these workers or any. This does not wait for the scheduler."""
    with failures_of(client), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(function, *arguments, pure=False, workers=workers)


def publish(client: Any, content: object, workers: list[str] | None = None) -> Any:
    """A future that each worker fetches once. Unlike scattered data, it survives a lost worker."""
    return submit(client, pickle.loads, pickle.dumps(content), workers=workers)
