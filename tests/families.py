"""Seeded small problems with the structure that some engine or rule looks for."""

import random
from itertools import combinations

from oracle import Problem, random_pairs, random_problem, wider_problem
from scipy.spatial import Delaunay

DENSE_WEIGHTS = [(1,), (1,), (1, 2, 5), (3, 3, 3, -2), (10**12, 10**12 + 1, 7)]


def dense_problem(seed, largest=14):
    """A graph with a denser part, and at times a bonus, a forced vertex or a range of sizes."""
    r = random.Random(seed)
    size, weights = r.randint(2, largest), r.choice(DENSE_WEIGHTS)
    spot = combinations(sorted(r.sample(range(size), size // 2)), 2)
    pairs = random_pairs(r, size) | {pair for pair in spot if r.random() < 0.8}
    edges = [(u, v, r.choice(weights)) for u, v in sorted(pairs)]
    k, options = r.randint(1, size - 1), {"objective": "inside"}
    if r.random() < 0.3:
        options["bonus"] = {v: r.randint(-2, 3) for v in range(size) if r.random() < 0.4}
    if r.random() < 0.2:
        options["include"] = [r.randrange(size)]
    return Problem(size, edges, True, range(k, k + 3) if r.random() < 0.2 else k, options)


def attracting_problem(seed, largest=11):
    """Mostly a minimum cut, at times a densest subgraph; some weights are 0, or 10**12."""
    problem, r = wider_problem(seed, largest, objectives=False), random.Random(seed)
    problem.edges = [(u, v, abs(w)) for u, v, w in problem.edges]
    problem.options |= r.choice([{"minimize": True}] * 4 + [{"objective": "inside"}])
    if r.random() < 0.4 and not {"include", "exclude"} & set(problem.options):
        problem.k = problem.size // 2
    return problem


def planar_pairs(r, size, kept):
    """About this share of the edges of a Delaunay triangulation."""
    corners = Delaunay([(r.random(), r.random()) for _ in range(size)]).simplices.tolist()
    pairs = {pair for triangle in corners for pair in combinations(sorted(triangle), 2)}
    return [pair for pair in sorted(pairs) if r.random() < kept]


def planar_problem(seed, largest=13):
    """A minimum cut. The sparser ones have bridges and several components."""
    r = random.Random(seed)
    size, weights = r.randint(3, largest), r.choice([[1], [1], [1, 2, 3], [0, 2, 4, 40]])
    pairs = planar_pairs(r, size, r.choice([1, 1, 0.8, 0.5]))
    k = r.choice([size // 2, r.randint(0, size)])
    k = r.choice([k, k, range(k, k + 3)])
    return Problem(
        size, [(*pair, r.choice(weights)) for pair in pairs], True, k, {"minimize": True}
    )


def with_small_components(seed):
    """A minimum cut with isolated vertices, pairs and triangles, of which some are special."""
    r, edges, size = random.Random(seed), [], 0
    for count in r.sample([1, 1, 1, 2, 2, 3, 5], r.randint(2, 5)):
        pairs = combinations(range(size, size := size + count), 2)
        edges += [(u, v, r.choice([1] * 9 + [2, 3, 0, -1])) for u, v in pairs]
    k, bonus = r.randint(0, size), {r.randrange(size): r.choice([0, 0, 0, -2, 3])}
    k = r.choice([k, k, range(k, k + 2)])
    return Problem(size, edges, True, k, {"minimize": True, "bonus": bonus})


def glued_problem(seed):
    """Small pieces that share single vertices, so that there are blocks to find."""
    r, edges, size = random.Random(seed), [], 1
    weights = r.choice([[1], [1, 1, 2], [-1, 1], [-3, -1, 2, 5]])
    while size < 11:
        piece = [r.randrange(size), *range(size, size := size + r.randint(1, 5))]
        pairs = [pair for pair in combinations(piece, 2) if r.random() < 0.92]
        edges += [(u, v, r.choice(weights)) for u, v in pairs]
    return Problem(size, edges, True, None)


def with_heavy_edges(seed):
    r, problem = random.Random(seed), random_problem(seed, 10, weights=("positive", "signed"))
    for at in r.sample(range(len(problem.edges)), len(problem.edges) // 5):
        problem.edges[at] = (*problem.edges[at][:2], r.choice([-1, 1]) * r.randint(10**5, 10**6))
    return problem


def two_copies(seed):
    problem = wider_problem(seed, 6)
    size, problem.options = problem.size, {"minimize": seed % 2}
    problem.edges += [(u + size, v + size, w) for u, v, w in problem.edges]
    problem.size *= 2
    return problem


def nearly_equal_weights(seed):
    """Or near the first few multiples of one weight."""
    r, problem = random.Random(seed), wider_problem(seed, 12, weights=("unit-signed", "positive"))
    problem.edges = [(u, v, 10_000 * w + r.randint(0, 9)) for u, v, w in problem.edges]
    return problem


def common_bonus(seed):
    problem = wider_problem(seed, 12, weights=("none", "signed"))
    bonus, sign = problem.options.get("bonus", {}), (-1) ** (seed // 2)
    problem.options["bonus"] = {v: sign * 10**9 + bonus.get(v, 0) for v in range(problem.size)}
    return problem


def nearly_complete(seed):
    r, problem = random.Random(seed), random_problem(seed, 13, weights=("none",))
    problem.edges = [
        (*pair, 1) for pair in combinations(range(problem.size), 2) if r.random() < 0.8
    ]
    return problem


def distances(seed):
    r = random.Random(seed)
    points = [complex(r.randrange(100), r.randrange(100)) for _ in range(14)]
    edges = [(u, v, round(abs(points[u] - points[v]))) for u, v in combinations(range(14), 2)]
    return Problem(14, edges, True, r.randint(2, 12), {"objective": "inside"})


def independent_sets(seed):
    """In penalty form, at times with weights, pairs that are no conflicts, or a forced vertex."""
    r = random.Random(seed)
    size, gains, pairs = (
        r.randint(1, 14),
        r.choice([[1], [1, 2, 5], [-1, 3, 4]]),
        r.choice([[5], [5] * 9 + [1]]),
    )
    edges = [(u, v, -r.choice(pairs)) for u, v in sorted(random_pairs(r, size))]
    options = {"objective": "inside", "bonus": {v: r.choice(gains) for v in range(size)}}
    return Problem(size, edges, True, None, options | {"include": [0][: seed % 7 == 0]})


def random_fields(seed):
    r, problem = random.Random(seed), random_problem(seed, weights=("signed", "positive"))
    problem.k, problem.options["bonus"] = None, {v: r.randint(-9, 9) for v in range(problem.size)}
    return problem


FAMILIES = [
    independent_sets,
    random_fields,
    dense_problem,
    attracting_problem,
    planar_problem,
    with_small_components,
    glued_problem,
    with_heavy_edges,
    two_copies,
    nearly_equal_weights,
    common_bonus,
    nearly_complete,
    distances,
]
