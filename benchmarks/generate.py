"""Write a generated graph as an edge list.

python benchmarks/generate.py power-law 10000000 big.txt [--labels text|sparse]
python benchmarks/generate.py regular 1000 regular.txt
python benchmarks/generate.py stencil 67024 stencil.txt
"""

import argparse
import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

_BLOCK = 1_000_000


def power_law(edges: int) -> Iterator[np.ndarray]:
    """Chung and Lu's model with exponent 2.5 and mean degree 20, vertices in random order."""
    random, size = np.random.default_rng(1), edges // 10
    names = random.permutation(size)
    for first in range(0, edges, _BLOCK):
        yield names[(size * random.random((min(_BLOCK, edges - first), 2)) ** 3).astype(int)]


def regular(size: int, degree: int = 8) -> Iterator[np.ndarray]:
    import networkx

    yield np.array(networkx.random_regular_graph(degree, size, seed=1).edges)


def stencil(size: int) -> Iterator[np.ndarray]:
    """A ball of grid points, each linked to six on either side along each axis: degree 36.

    It stands in for the thesis's H2O, a matrix of that kind, size and degree.
    """
    radius = int((size / 4) ** (1 / 3)) + 2
    points = np.array(list(itertools.product(range(-radius, radius + 1), repeat=3)))
    points = points[np.argsort((points**2).sum(axis=1), kind="stable")[:size]] + radius
    number = np.full((2 * radius + 7,) * 3, -1)
    number[tuple(points.T)] = np.arange(size)
    for axis, reach in itertools.product(np.eye(3, dtype=int), range(1, 7)):
        others = number[tuple((points + reach * axis).T)]
        yield np.column_stack([np.arange(size), others])[others >= 0]


def mesh(size: int) -> Iterator[np.ndarray]:
    """The Delaunay triangulation of random points in a square."""
    from scipy.spatial import Delaunay

    corners = Delaunay(np.random.default_rng(0).random((size, 2))).simplices
    yield np.unique(np.sort(corners[:, [0, 1, 1, 2, 0, 2]].reshape(-1, 2)), axis=0)


def torus(size: int) -> Iterator[np.ndarray]:
    """Likewise, but the square's opposite sides are joined, so that the mesh is not planar."""
    from scipy.spatial import Delaunay

    points = np.random.default_rng(0).random((size, 2))
    tiles = [points + shift for shift in itertools.product((0, -1, 1), repeat=2)]
    edges = Delaunay(np.vstack(tiles)).simplices[:, [0, 1, 1, 2, 0, 2]].reshape(-1, 2)
    yield np.unique(np.sort(edges[edges.min(axis=1) < size] % size), axis=0)


KINDS = {"power-law": power_law, "regular": regular, "stencil": stencil, "mesh": mesh}
KINDS |= {"torus": torus}


def write(kind: str, size: int, path: Path, labels: str = "dense") -> Path:
    row = "user%d user%d\n" if labels == "text" else "%d %d\n"
    with path.open("w") as file:
        for block in KINDS[kind](size):
            ids = block * 0x2545F4914F6CDD1D & (2**63 - 1) if labels == "sparse" else block
            file.write(row * len(ids) % tuple(ids.ravel().tolist()))
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("size", type=int, help="edges of a power-law graph, vertices of the others")
    parser.add_argument("path", type=Path)
    parser.add_argument("--labels", choices=["dense", "sparse", "text"], default="dense")
    write(**vars(parser.parse_args()))
