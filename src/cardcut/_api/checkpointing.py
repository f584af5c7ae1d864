"""What ties a checkpoint to the user's question."""

import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from cardcut._api.methods import PUBLISHED
from cardcut._api.question import Question
from cardcut._api.scoring.points import PointScoring
from cardcut._api.verify import checked_path
from cardcut._checkpoint.keeper import Keeper
from cardcut._errors import InputError
from cardcut._formats.writers.files import check_writable
from cardcut._graph.distances import Distances
from cardcut._native.arrays import NO_VERTICES


def keeper_for(checkpoint: Any, question: Question, method: str, certificate: Any) -> Keeper:
    path = checked_path(checkpoint, "checkpoint")
    if method in PUBLISHED:
        raise InputError(f"the method {method} keeps no checkpoint; use auto")
    if certificate is not None and os.path.realpath(certificate) == os.path.realpath(path):
        raise InputError(f"{path}: the checkpoint and the certificate need a file each")
    check_writable(path)
    return Keeper(path, _beyond_the_root(question))


def _beyond_the_root(question: Question) -> Iterator[Any]:
    """Other labels than these may be spelled differently in each process."""
    scoring = question.scoring
    yield [label if type(label) in (int, str) else None for label in question.graph.vertices]
    yield scoring.sign, str(scoring.unit), str(scoring.constant)
    yield question.in_graph(NO_VERTICES)
    yield question.in_graph(np.arange(len(question.sizes) - 1, dtype=np.int32))
    if isinstance(scoring, PointScoring):
        yield scoring.diversity.bonus
        yield from _numbers_of(scoring.diversity.distances)


def _numbers_of(distances: Distances) -> Iterator[Any]:
    yield type(distances).__name__, distances.is_squared, f"{distances.largest:.6g}"
    if not distances.is_metric:  # a stored matrix, which has no coordinates
        everyone = np.arange(distances.size)
        yield from (distances.tile(everyone[v : v + 1], everyone[:v]) for v in everyone)
    elif isinstance(rows := distances.rows, np.ndarray):
        yield rows
    else:  # even an empty column changes the Hamming distance
        yield from (int(rows.shape[1]), rows.data, rows.indices, rows.indptr)
