"""Where to draw a graph's vertices: distances on the page follow distances in the graph.

Only the distances along edges and to a few *pivots* are kept, so that the work is linear in the
size of the graph. Classical scaling of those distances gives a first drawing (Pivot MDS: Brandes
and Pich 2006). Stress majorisation refines it, with each pivot standing in for the vertices around
it (after Ortmann, Klimenta and Brandes 2016, with a simpler weight for a pivot). In a small graph
every vertex is a pivot, which is plain stress majorisation.
Components are drawn one by one and then packed in rows.
"""

import numpy as np
from scipy.sparse import coo_array, csgraph, csr_array

from cardcut._native.arrays import Array

_MOST_ALL_PIVOTS = 700  # vertices of a component in which each is a pivot
_PIVOTS = (24, 200)  # the least and the most in a larger component
_DISTANCES = 4_000_000  # between vertices and pivots, if the least number of pivots allows it
_ROUNDS = (25, 150)  # of majorisation: the least and the most
_STRESS_TERMS = 80_000_000  # in all rounds together, if the least number of rounds allows it
_PILE_WIDTH = 0.03  # in edge lengths; vertices this close would hide each other
_MOST_COMPONENTS = 150  # that are laid out with care; the smaller rest are drawn as rings


def layout(size: int, lower: Array, higher: Array, lengths: Array) -> Array:
    """A point for each vertex, given the edges' ends and the lengths that they should have."""
    places = np.zeros((size, 2))
    if size < 2:
        return places
    matrix = coo_array((lengths, (lower, higher)), (size, size)).tocsr()
    matrix = matrix + matrix.T
    _, component = csgraph.connected_components(matrix, directed=False)
    members = np.split(np.argsort(component, kind="stable"), np.bincount(component).cumsum()[:-1])
    members.sort(key=len, reverse=True)
    spacing = float(np.median(lengths)) if len(lengths) else 1.0
    boxes = np.zeros((len(members), 2))
    for rank, vertices in enumerate(members):
        if len(vertices) == 1:
            break
        if rank < _MOST_COMPONENTS and len(vertices) > 3:
            drawing = _connected(matrix[vertices][:, vertices], len(vertices) / size)
        else:
            angles = np.arange(len(vertices)) * (2 * np.pi / len(vertices))
            radius = spacing * len(vertices) ** 0.5 / 3
            drawing = radius * np.stack([np.cos(angles), np.sin(angles)], axis=1)
        places[vertices] = drawing - drawing.min(axis=0)
        boxes[rank] = np.ptp(drawing, axis=0)
    corners = _pack(boxes + max(spacing / 2, boxes.max() / 60))
    places[np.concatenate(members)] += np.repeat(corners, list(map(len, members)), axis=0)
    return places


def _connected(matrix: csr_array, share: float) -> Array:
    """`share` is this component's part of the graph, and so of the work allowed."""
    pivots, distances = _pivots(matrix, share)
    places = _majorise(matrix, pivots, distances, _classical_scaling(pivots, distances), share)
    if len(pivots) < len(places):
        places = _spread_piles(places, float(np.median(matrix.data)))
    places -= places.mean(axis=0)
    return places @ np.linalg.eigh(places.T @ places)[1][:, ::-1]  # the long side lies flat


def _pivots(matrix: csr_array, share: float) -> tuple[Array, Array]:
    """The pivots, and every vertex's distance to each. They are drawn far from each other."""
    size = matrix.shape[0]
    if size <= _MOST_ALL_PIVOTS:
        return np.arange(size), csgraph.dijkstra(matrix).astype(np.float32)
    random = np.random.default_rng(0)
    pivots = np.zeros(int(np.clip(share * _DISTANCES / size, *_PIVOTS)), int)
    distances = np.empty((len(pivots), size), np.float32)
    nearest = np.full(size, np.finfo(np.float32).max, float)
    for number in range(len(pivots)):
        pivots[number] = random.choice(size, p=nearest**2 / (nearest**2).sum())
        distances[number] = csgraph.dijkstra(matrix, indices=pivots[number])
        np.minimum(nearest, distances[number], out=nearest)
    return pivots, np.ascontiguousarray(distances.T)


def _classical_scaling(pivots: Array, distances: Array) -> Array:
    centred = distances.astype(float) ** 2
    centred -= centred.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(centred.T @ centred)
    places = centred @ vectors[:, :-3:-1] / values[:-3:-1].clip(values[-1] * 1e-9) ** 0.25
    places *= distances[:, 0].mean() / np.hypot(*(places - places[pivots[0]]).T).mean()
    # Twins have the same distances, and nothing would part them if they began in one point.
    return places + np.random.default_rng(0).normal(scale=0.1, size=places.shape)


def _majorise(
    matrix: csr_array, pivots: Array, distances: Array, places: Array, share: float
) -> Array:
    """Move each vertex to the weighted mean of where its neighbours and the pivots want it."""
    size = len(places)
    # A pivot stands for the vertices nearest to it, but only seen from outside their region.
    nearest, reach = distances.argmin(axis=1), distances.min(axis=1)
    region = np.bincount(nearest, minlength=len(pivots)).astype(np.float32)
    radius = np.zeros(len(pivots), np.float32)
    np.maximum.at(radius, nearest, reach)
    weights = region / np.maximum(distances, np.maximum(2 * radius, 1e-3)) ** 2
    weights[pivots, np.arange(len(pivots))] = 0
    wanted, springs = weights * distances, matrix.power(-2)
    total = (weights.sum(axis=1) + springs.sum(axis=1))[:, None]
    tails, heads = np.repeat(np.arange(size), np.diff(matrix.indptr)), matrix.indices
    pushes = matrix.copy()
    places = places.astype(np.float32)
    rounds = np.clip(share * _STRESS_TERMS / (distances.size + 4 * matrix.nnz), *_ROUNDS)
    for _ in range(int(rounds)):
        points, anchors = places.view(np.complex64)[:, 0], places[pivots]
        push = wanted / (np.abs(points[:, None] - points[pivots]) + np.float32(1e-3))
        pushes.data = 1 / (matrix.data * (np.abs(points[tails] - points[heads]) + 1e-3))
        moved = weights @ anchors - push @ anchors + springs @ places - pushes @ places
        moved += (push.sum(axis=1) + pushes.sum(axis=1))[:, None] * places
        places = (moved / total).astype(np.float32)
    return places.astype(float)


def _spread_piles(places: Array, edge_length: float) -> Array:
    """Only pivots repel, so twins, like the leaves of a hub, end in one point. Scatter them."""
    step = _PILE_WIDTH * edge_length
    cells = np.round(places / step) @ (1, 1j)
    _, pile, heights = np.unique(cells, return_inverse=True, return_counts=True)
    reach = np.minimum(step * (heights[pile] - 1) ** 0.5, edge_length / 4)
    return places + reach[:, None] * np.random.default_rng(0).normal(size=places.shape)


def _pack(boxes: Array) -> Array:
    """The lower left corners of boxes of these widths and heights, in rows from the top down."""
    width = max(boxes[:, 0].max(), 1.15 * boxes.prod(axis=1).sum() ** 0.5)
    corners = np.zeros_like(boxes)
    left = floor = 0.0
    for box in np.argsort(-boxes[:, 1], kind="stable").tolist():
        if left + boxes[box, 0] > width:
            left = 0.0
        if not left:
            floor -= boxes[box, 1]
        corners[box] = left, floor
        left += boxes[box, 0]
    return corners
