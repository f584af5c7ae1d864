"""The checkpoint file: a line with its version and a checksum, a line of JSON, and arrays.

It holds a *record* for the outermost run and for each long run within it. A tree is stored with its
own instance, so it does not matter whether a later presolve would arrive at the same one.
"""

import hashlib
import json
import os
from typing import Any, NamedTuple

from cardcut._checkpoint.values import Reader, Writer
from cardcut._errors import InputError
from cardcut._formats.writers.files import whole_file
from cardcut._model.pool import Node, Tree
from cardcut._model.run import Saved
from cardcut._native.arrays import Array
from cardcut._version import __version__

MAGIC, VERSION = b"cardcut-checkpoint", 1
MOST_WARM_BYTES = 64 << 20  # beyond, nodes are stored without a warm start if their tree has one
_LONGEST_FIRST_LINE = 200


class Record(NamedTuple):
    best: Array | None
    bound: int
    saved: Saved


class Contents(NamedTuple):
    question: str  # a digest
    records: dict[str, Record]  # by the fingerprint of the run's root


def write(path: str, contents: Contents) -> None:
    store = Writer()
    runs = {key: _stored_record(record, store) for key, record in contents.records.items()}
    fields = {"release": __version__, "question": contents.question, "runs": runs}
    chunks = [json.dumps({**fields, "entries": store.entries}).encode() + b"\n", *store.chunks]
    checksum = hashlib.sha256()
    for chunk in chunks:
        checksum.update(chunk)
    with whole_file(path, binary=True) as file:
        file.write(b"%s %d %s\n" % (MAGIC, VERSION, checksum.hexdigest().encode()))
        file.writelines(chunks)


def read(path: str) -> Contents | None:
    """None if there is no such file yet, or an empty one."""
    if not os.path.exists(path):
        return None
    if not os.path.isfile(path):
        raise refusal(path, "is not a regular file")
    with open(path, "rb") as file:
        if not (first := file.readline(_LONGEST_FIRST_LINE)):
            return None
        magic, version, checksum, *_ = *first.split(), b"", b"", b""
        if magic != MAGIC:
            raise refusal(path, "is not a checkpoint of cardcut")
        if version.isdigit() and int(version) > VERSION:
            raise refusal(path, f"has version {int(version)}, which needs a newer cardcut")
        body = file.read()
    if version != b"%d" % VERSION or hashlib.sha256(body).hexdigest().encode() != checksum:
        raise refusal(path, "is a damaged checkpoint, whose checksum does not match")
    try:
        fields = json.loads(body[: (end := body.index(b"\n"))])
        load = Reader(fields["entries"], memoryview(body)[end + 1 :])
        warm = fields["release"] == __version__  # what an engine starts from may have changed
        runs = fields["runs"].items()
        return Contents(fields["question"], {key: _record(run, load, warm) for key, run in runs})
    except (ValueError, LookupError, TypeError, AttributeError, ImportError, RecursionError):
        raise refusal(path, "is a damaged checkpoint, whose contents are malformed") from None


def refusal(path: str, cause: str) -> InputError:
    return InputError(f"{path} {cause}; it is left as it is, so delete it or name another file")


def _stored_record(record: Record, store: Writer) -> dict[str, Any]:
    cutoff, core, trees = record.saved
    return {
        "best": store(record.best),
        "bound": store(record.bound),
        "cutoff": store(cutoff),
        "core": store(core),
        "trees": [_stored_tree(tree, store) for tree in trees.values()],
    }


def _record(run: dict[str, Any], load: Reader, warm: bool) -> Record:
    trees = {tree["engine"]: _tree(tree, load, warm) for tree in run["trees"]}
    saved = Saved(int(run["cutoff"]), load(run["core"]), trees)
    return Record(load(run["best"]), int(run["bound"]), saved)


def _stored_tree(tree: Tree, store: Writer) -> dict[str, Any]:
    stored = {name: store(getattr(tree, name)) for name in ("engine", "instance", "known", "start")}
    stored["nodes"] = []
    for node in sorted(tree.nodes, key=lambda node: -node.share):  # the largest stay warm
        warm = None if tree.start and store.size > MOST_WARM_BYTES else node.warm
        parts = node.sizes.start, node.sizes.stop, node.zeros, node.ones, node.bound
        stored["nodes"].append([*map(store, (*parts, warm, node.share, node.travels))])
    return stored


def _tree(tree: dict[str, Any], load: Reader, warm: bool) -> Tree:
    """Without their warm starts, several nodes may be the same one."""
    nodes: dict[object, Node[Any]] = {}
    for place, (least, stop, zeros, ones, bound, start, share, travels) in enumerate(tree["nodes"]):
        node = Node[Any](range(least, stop), load(zeros), load(ones), bound, None, share)
        if warm:
            node.warm, node.travels = load(start), travels
        key = place if warm else (node.sizes, node.zeros.tobytes(), node.ones.tobytes(), bound)
        nodes.setdefault(key, node)
    instance, known = load(tree["instance"]), load(tree["known"])
    start = load(tree["start"]) if warm else None
    return Tree(tree["engine"], instance, list(nodes.values()), known, start)
