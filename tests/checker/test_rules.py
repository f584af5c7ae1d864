"""Each rule against brute force, with steps that no prover made."""

import random
from itertools import combinations, product

import numpy as np
import pytest

from cardcut import InputError
from cardcut._checker.polynomial import FREE, IN, OUT, Terms, collect, matrix_product
from cardcut._checker.reading import Invalid
from cardcut._checker.rules import Case
from cardcut._checker.terms import added_terms

SIZE = 6


def literal(r):
    return r.choice([-1, 1]) * r.randint(1, SIZE)


def total(terms, x):
    def value(a):
        return 1 - x[-a] if a < 0 else x[a]

    rows = (row for part in terms for row in zip(*(a.tolist() for a in part), strict=True))
    return sum(c * value(a) * value(b) for a, b, c in rows)


def sets_of(case):
    choices = [(0, 1) if side == FREE else (side,) for side in case.sides.tolist()]
    return [x for x in product(*choices) if sum(x[1:]) in case.allowed]


def random_case(r, magnitude=4):
    """With the terms that it was made from. Some are cuts, which have mirrors and twins."""
    factor = r.choice([1, 1, 3])
    if r.random() < 0.5:
        rows = [(literal(r), literal(r), r.randint(-magnitude, magnitude)) for _ in range(12)]
    else:
        pairs = r.sample(list(combinations(range(1, SIZE + 1), 2)), r.randint(1, 15))
        rows = [row for u, v in pairs for row in ((u, -v, magnitude), (-u, v, magnitude))]
    first, second, c = map(np.array, zip(*rows, strict=True))
    terms = [Terms(first, second, c * factor)]
    sides = np.array([IN] + r.choices([FREE, IN, OUT], [r.choice([3, 99]), 1, 1], k=SIZE), np.int8)
    least = r.randint(0, SIZE)
    most = r.choice([least, r.randint(least, SIZE), max(least, SIZE - least)])
    return Case(terms, sides, range(least, most + 1)), terms


def random_multipliers(r, case, most):
    free, step = len(case.free), {"scale": r.randint(1, 8 * most)}
    ends = 2 * [r.randint(1, SIZE) for _ in range(r.randint(1, 4))]
    r.shuffle(ends)
    for at in r.sample(range(len(ends)), r.randrange(1, len(ends), 2)):
        ends[at] *= -1
    row = [r.randint(0, most), r.randint(-1, 3), *(literal(r) for _ in range(r.randint(1, 5)))]
    lengths = [r.randint(1, free + 1) for _ in range(r.randint(1, free + 1))]
    kinds = {
        "products": [row],
        "parities": [[r.randint(0, most), *ends]],
        "squares": [[r.randint(-most, most) for _ in range(n)] for n in lengths],
        "size": r.randint(0, most),
    }
    if len(case.sizes) == 1:
        kinds["centring"] = [r.randint(-most, most) for _ in range(free)]
    return step | {name: field for name, field in kinds.items() if r.random() < 0.5}


@pytest.mark.parametrize("most", [2, 2**30, 2**57, 2**62, 2**120])
def test_sums_are_exact_and_bounds_hold_at_every_magnitude(most):
    for r in map(random.Random, range(80)):
        case, terms = random_case(r, r.choice([4, min(most, 2**58)]))
        if not (sets := sets_of(case)):
            assert not case.sizes
            continue
        step = random_multipliers(r, case, most)
        added = list(added_terms(step, SIZE, case.free, case.sizes))
        summed = collect(case.score.terms(step["scale"]) + added, case.sides).terms()
        scores = [total(terms, x) for x in sets]
        for x, score in zip(sets, scores, strict=True):
            assert total(summed, x) == step["scale"] * score + total(added, x)
            assert total(added, x) >= 0
        estimate, goal = case.estimate(step), r.choice(scores)
        assert estimate.bound >= max(scores)
        assert case.goal(goal - 1) == goal
        for chosen in (False, True):
            for v in case.free[estimate.rules_out(chosen, goal)]:
                assert all(s < goal for x, s in zip(sets, scores, strict=True) if x[v] == chosen)


@pytest.mark.parametrize("bits", [1, 30, 31, 32, 57, 127])
def test_matrix_products_are_exact(bits):
    r = random.Random(bits)
    ends = [-(2**bits), 2**bits - 1]
    rows = [[r.choice([*ends, r.randint(*ends)]) for _ in range(5)] for _ in range(5)]
    exact, given = np.array(rows, object), np.array(rows, np.int64 if bits < 58 else object)
    assert matrix_product(given.T, given).tolist() == (exact.T @ exact).tolist()


def test_long_integers_count_towards_the_room_of_the_stack():
    score = [Terms.of(1, 2, np.array([256**400], object))]
    assert Case(score, np.array([IN, FREE, FREE], np.int8), range(3)).bytes > 400


def test_no_accepted_step_loses_the_last_better_set():
    taken, refused = set(), set()
    for r in map(random.Random, range(1500)):
        case, terms = random_case(r)
        if len(free := case.free.tolist()) < 2 or not case.sizes:
            continue
        vertex, other = r.sample(free, 2)
        rest = [v for v in free if v != vertex]
        step = r.choice(
            [
                {"rule": "close"},
                {"rule": "fix", "in": r.choice([[], [vertex]]), "free": rest},
                {"rule": "split", "vertex": vertex, "dominated": [other]},
                {"rule": "mirror", "vertex": vertex},
            ]
        )
        best = max(total(terms, x) for x in sets_of(case))
        bound = best - r.choice([0, 1, 1])
        try:
            parts = case.after(step, bound)
        except Invalid:
            refused.add(step["rule"])
            continue
        taken.add(step["rule"])
        assert best == bound or best in [total(terms, x) for p in parts for x in sets_of(p)]
    assert taken == refused == {"close", "fix", "split", "mirror"}


def random_cut_step(r, case, most):
    free = case.free.tolist()
    multipliers = {
        "scale": r.randint(1, 2 * most),
        "flows": [r.randint(0, 2), *(r.randint(-most, most) for _ in case.score.pair)],
        "parted": r.randint(0, 9 * most),
    }
    vertex, group = r.choice(free), r.choices(free, k=2 * r.randint(0, 3))
    fix = {"rule": "fix", "in": r.choice([[], [vertex]]), "free": [v for v in free if v != vertex]}
    return r.choice(
        [
            *[{"rule": "contract", "group": group, "penalty": r.randint(0, 2 * most)}] * 3,
            {"rule": "widen"},
            {"rule": "close", **multipliers},
            fix | multipliers,
            {"rule": "split", "vertex": vertex, "dominated": [r.choice(free)][: r.randrange(2)]},
            {"rule": "mirror", "vertex": vertex},
        ]
    )


def scores_of(case):
    """By the case's own score, of the sets that part its groups."""
    sets = (x for x in sets_of(case) if all(any(x[u] != x[v] for u, v in g) for g in case.parted))
    return [total(case.score.terms(), x) for x in sets]


@pytest.mark.parametrize("most", [3, 2**57])
def test_no_chain_of_steps_about_cuts_loses_the_best_set(most):
    taken = set()
    for r in map(random.Random, range(100)):
        case, _ = random_case(r, r.choice([4, min(most, 2**56)]))
        for _ in range(8):
            if not len(case.free) or not (scores := scores_of(case)):
                break
            step, best = random_cut_step(r, case, most), max(scores)
            if "flows" in step:
                assert case.estimate(step).bound >= best
            try:
                parts = case.after(step, best - 1)
            except Invalid:
                continue
            taken.add(step["rule"])
            assert max(score for part in parts for score in scores_of(part)) >= best
            case = r.choice(parts)
    assert taken == {"contract", "widen", "fix", "split", "mirror"}


@pytest.mark.parametrize(
    ("group", "cause"),
    [([1], "pairs"), *(([1, v], "free vertices") for v in (0, -2, 3, 4, 2**100))],
)
def test_a_group_holds_pairs_of_free_vertices(group, cause):
    case = Case([Terms.of(1, 2, np.array([1]))], np.array([IN, FREE, FREE, IN], np.int8), range(4))
    with pytest.raises(InputError, match=cause):
        case.after({"rule": "contract", "group": group, "penalty": 1}, 0)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"scale": 0}, "below 1"),
        ({"size": -1}, "below 0"),
        ({"products": [[-1, 0, 1, 2]]}, "negative"),
        ({"parities": [[-1, 1, -1]]}, "negative"),
        ({"products": [[1, 0, 0]]}, "names no vertex"),
        ({"products": [[1, 0, -3]]}, "names no vertex"),
        ({"parities": [[1, 1, -2]]}, "odd number of times"),
        ({"parities": [[1, 1, -1, 2]]}, "odd number of times"),
        ({"parities": [[1, 1, -2, 2, -1]]}, "even number of negated"),
        ({"squares": [[1, 1, 1, 1]]}, "too long"),
        ({"centring": [1, 1]}, "single size"),
        ({"flows": [-1, 1]}, "from 0 on"),
        ({"flows": []}, "each pair"),
        ({"flows": [1, 1, 1]}, "each pair"),
        ({"parted": -1}, "below 0"),
    ],
)
def test_a_term_that_could_be_negative_is_refused(fields, cause):
    score = [Terms.of(1, 2, np.array([1]))]
    case = Case(score, np.array([IN, FREE, FREE], np.int8), range(1, 3))
    with pytest.raises(Invalid, match=cause):
        case.after({"rule": "close", **fields}, 10**9)
