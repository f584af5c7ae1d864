"""The graphs of NetworkX, igraph and rustworkx, told apart without importing any of them."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np

from cardcut._errors import InputError
from cardcut._graph.edges import (
    Attributes,
    Edges,
    Weight,
    find_weights,
    from_pairs,
    paced,
    wants_weights,
    weigh,
)

_PLAIN = (str, int, float, np.bool_, Number)  # the abstract class is slow to ask


def libraries_of(given: Any) -> set[str]:
    """The packages that define the object's class and its bases."""
    return {kind.__module__.partition(".")[0] for kind in type(given).__mro__}


def from_library(given: Any, vertices: Sequence[Hashable], weight: Weight) -> Edges | None:
    """The edges of another library's graph or edge view; None for any other object."""
    libraries, kind = libraries_of(given), type(given).__name__
    records: Iterable[tuple[Hashable, Any]] = ()
    if "networkx" in libraries and hasattr(given, "is_directed"):
        edges = from_pairs(given.edges(data=True), [*vertices, *given.nodes], weight)
        directed, records = given.is_directed(), given.nodes(data=True)
    elif "networkx" in libraries and "Edge" in kind:
        edges = _from_view(given, vertices, weight)
        directed = kind.startswith(("Out", "In"))
    elif "networkx" in libraries and kind.startswith("Node"):
        raise InputError("these are a graph's nodes; pass the graph or its edges")
    elif "igraph" in libraries and hasattr(given, "get_edgelist"):
        edges, directed = _from_igraph(given, vertices, weight), given.is_directed()
        if given.vs.attributes():
            records = zip(edges.labels, (v.attributes() for v in given.vs), strict=False)
    elif "rustworkx" in libraries and hasattr(given, "node_indices"):
        # Vertices go by their indices, as in all of rustworkx's own results.
        triples = ((u, v, _payload(data, weight)) for u, v, data in given.weighted_edge_list())
        edges = from_pairs(triples, [*vertices, *given.node_indices()], weight)
        directed = hasattr(given, "in_degree")
        records = zip(given.node_indices(), given.nodes(), strict=True)
    else:
        return None
    edges.may_mirror, edges.undirected = directed, not directed
    edges.from_rows, edges.guess = False, ""
    edges.attributes = _attributes(edges.labels, records)
    return edges


def _attributes(labels: Iterable[Hashable], records: Iterable[tuple[Hashable, Any]]) -> Attributes:
    """Only numbers and texts are kept, so that a Graph can always be pickled."""
    given = {label: data for label, data in paced(records) if isinstance(data, dict) and data}
    attributes: Attributes = {}
    for vertex, label in enumerate(paced(labels if given else ())):
        for name, value in given.get(label, {}).items():
            if isinstance(name, str) and isinstance(value, _PLAIN):
                attributes.setdefault(name, {})[vertex] = value
    return attributes


def _payload(data: Any, weight: Weight) -> Any:
    return None if isinstance(data, str) and not wants_weights(weight) else data


def _from_view(view: Any, vertices: Sequence[Hashable], weight: Weight) -> Edges:
    """`G.edges` hides the attributes, and a multigraph's views put a key where a weight goes."""
    if hasattr(view, "data"):
        view = view.data()
    elif getattr(view, "keys", False):
        view = ((u, v, *data) for u, v, _key, *data in view)
    return from_pairs(view, vertices, weight)


def _from_igraph(graph: Any, vertices: Sequence[Hashable], weight: Weight) -> Edges:
    names = graph.vs["name"] if "name" in graph.vs.attributes() else []
    labels = names if len(set(names)) == graph.vcount() else range(graph.vcount())
    ends = np.fromiter(paced(chain.from_iterable(graph.get_edgelist())), np.int32)
    tails, heads = ends.reshape(-1, 2).T
    edges = Edges(list(dict.fromkeys([*labels, *vertices])) if vertices else labels, tails, heads)
    if wants_weights(weight):
        key = "weight" if weight is True else weight
        values = graph.es[key] if key in graph.es.attributes() else []
        if all(value is None for value in values):
            values = [edge.attributes() for edge in paced(graph.es)]
        weigh(edges, values, weight)
    else:
        edges.has_weights = find_weights(edge.attributes() for edge in graph.es)
    return edges
