"""The Graph: simple and immutable."""

import warnings
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from cardcut._errors import InputError, InputWarning
from cardcut._graph import edges as _edges
from cardcut._graph.labels import Labels
from cardcut._graph.merging import simplify
from cardcut._graph.plausibility import doubts_about
from cardcut._native.arrays import Adjacency, Array

if TYPE_CHECKING:
    from cardcut._graph.distances import Distances


class Graph:
    """A simple graph, undirected unless asked otherwise, and ready for repeated solves.

    Get one from `read_graph`, `Graph.from_edges`, `Graph.from_adjacency` or `Graph.from_points`.
    """

    _arcs: _edges.Arcs | None = None  # also for graphs that were pickled without it
    _attributes: _edges.Attributes | None = None  # likewise
    _distances: "Distances | None" = None  # of a complete graph, which lists its edges on demand

    def __init__(self, edges: _edges.Edges, format: str | None = None) -> None:
        if not isinstance(edges, _edges.Edges):
            raise InputError("make a Graph with read_graph, Graph.from_edges or from_adjacency")
        self._adjacency, self._weights, self._arcs, loops = simplify(edges)
        degrees = np.diff(self._adjacency.starts)
        edges.doubts += doubts_about(edges, degrees, loops, from_file=format is not None)
        self._attributes = edges.attributes
        self._describe(edges.labels, format, edges.doubts, edges.notes)

    def _describe(
        self, labels: Any, format: str | None, doubts: Sequence[str], notes: Sequence[str]
    ) -> None:
        self._labels = Labels(labels)
        self._format = format
        self._notes = (*doubts, *notes)
        self._cache: dict[Hashable, Any] = {}
        for doubt in doubts:
            warnings.warn(doubt, InputWarning, stacklevel=4)

    @classmethod
    def _complete(
        cls,
        distances: "Distances",
        labels: Any,
        format: str | None = None,
        doubts: Sequence[str] = (),
        notes: Sequence[str] = (),
    ) -> "Graph":
        graph = cls.__new__(cls)
        graph._distances = distances
        graph._describe(labels, format, doubts, notes)
        return graph

    @cached_property
    def _listed(self) -> tuple[Adjacency, Array]:
        assert self._distances is not None
        return self._distances.as_rows()

    @cached_property
    def _adjacency(self) -> Adjacency:
        return self._listed[0]

    @cached_property
    def _weights(self) -> Array | None:
        return self._listed[1]

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Any],
        *,
        vertices: Iterable[Hashable] = (),
        weighted: bool = False,
        directed: bool = False,
    ) -> "Graph":
        """From (u, v) or (u, v, weight) items or array rows; `vertices` adds isolated ones."""
        from cardcut._graph.containers import edges_of

        found = edges_of(edges, list(vertices), weighted)
        found.directed = bool(directed)
        return cls(found)

    @classmethod
    def from_adjacency(
        cls,
        matrix: Any,
        *,
        labels: Iterable[Hashable] | None = None,
        weighted: bool = False,
        directed: bool = False,
    ) -> "Graph":
        """From a dense or SciPy sparse matrix. Vertices are named 0, 1, ... or by `labels`."""
        from cardcut._graph.matrices import from_matrix
        from cardcut._graph.stored import stored

        if weighted and not directed and (full := stored(matrix)):
            names = _matrix_labels(range(len(matrix)), labels)
            return cls._complete(full[0], names, notes=full[1])
        edges = from_matrix(matrix, weighted)
        edges.directed = bool(directed)
        edges.labels = _matrix_labels(edges.labels, labels)
        return cls(edges)

    @classmethod
    def from_points(
        cls, X: Any, metric: str = "euclidean", *, labels: Iterable[Hashable] | None = None
    ) -> "Graph":
        """The complete graph whose weights are the distances between the rows of `X`.

        Args:
            X: An array, a SciPy sparse matrix or a data frame, with a row for each point.
            metric: As in SciPy: "euclidean", "sqeuclidean", "cityblock", "cosine", "hamming" or
                "jaccard". Or "greatcircle", in kilometres, for latitudes and longitudes in degrees.
            labels: The names of the points; by default a frame's index, or else 0, 1, ...
        """
        from cardcut._graph.points import measured, points_of

        points = points_of(X, labels)
        distances, doubts = measured(points, metric)
        return cls._complete(distances, points.labels, doubts=doubts)

    @property
    def vertex_count(self) -> int:
        """How many vertices there are, isolated ones included."""
        return len(self._labels)

    @property
    def edge_count(self) -> int:
        """How many edges there are, or arcs in a directed graph."""
        if self._distances is not None:
            return self._distances.edge_count
        if self._arcs is not None:
            return int(np.count_nonzero(self._arcs.present))
        return len(self._adjacency.neighbours) // 2

    @property
    def vertices(self) -> tuple[Any, ...]:
        """The labels of all vertices."""
        return self._labels.of(np.arange(self.vertex_count))

    @property
    def weighted(self) -> bool:
        """Whether the edges have weights, instead of counting 1 each."""
        return self._distances is not None or self._weights is not None

    @property
    def directed(self) -> bool:
        """Whether the directions were kept."""
        return self._arcs is not None

    @property
    def format(self) -> str | None:
        """The format of the file that the graph came from, if any."""
        return self._format

    @property
    def notes(self) -> tuple[str, ...]:
        """What was dropped, merged, ignored or guessed on the way in."""
        return self._notes

    def edges(self) -> Iterator[tuple[Any, Any, float]]:
        """Every edge once, as (u, v, weight). Without weights, each weighs 1."""
        if (arcs := self._arcs) is not None:
            ends = self._adjacency.owners()[arcs.present], self._adjacency.neighbours[arcs.present]
            tails, heads = map(self._labels.of, ends)
            return zip(tails, heads, arcs.leaving[arcs.present].tolist(), strict=True)
        lower, higher, entries = self._adjacency.edges()
        weights = [1] * len(entries) if self._weights is None else self._weights[entries].tolist()
        return zip(self._labels.of(lower), self._labels.of(higher), weights, strict=True)

    def __getstate__(self) -> dict[str, Any]:
        derived = () if self._distances is None else ("_listed", "_adjacency", "_weights")
        kept = {key: part for key, part in vars(self).items() if key not in derived}
        return kept | {"_cache": {}}

    def __repr__(self) -> str:
        kind = "weighted " * self.weighted + ("arcs" if self.directed else "edges")
        return f"<Graph: {self.vertex_count} vertices, {self.edge_count} {kind}>"


def _matrix_labels(usual: Any, labels: Iterable[Hashable] | None) -> Any:
    if labels is None:
        return usual
    names = list(labels)
    if not len(set(names)) == len(names) == len(usual):
        raise InputError(f"the matrix needs {len(usual)} distinct labels")
    return names
