"""A model that arrives term by term. Its numbers are added up as fractions."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping

import numpy as np

from cardcut._errors import InputError, quoted
from cardcut._graph.edges import paced
from cardcut._graph.weights import as_numbers
from cardcut._quadratic.entries import Entries, Exact, Row

# Keys are (), (v,) or (u, v), of distinct variables. The same pair may come in both orders.
Polynomial = defaultdict[tuple[Hashable, ...], Exact]


def polynomial() -> Polynomial:
    return defaultdict(int)


def not_binary(name: Hashable, kind: str) -> InputError:
    return InputError(f"the variable {quoted(name)} is {kind}; only binary ones are solved for")


def not_linear(name: str) -> InputError:
    return InputError(f"the constraint {quoted(name)} is not linear")


def row_of(terms: Polynomial, least: Exact | None, most: Exact | None, name: str) -> Row:
    """The constraint least ≤ terms ≤ most, with its constant moved to the sides."""
    if any(len(key) > 1 and number for key, number in terms.items()):
        raise not_linear(name)
    constant = terms.get((), 0)
    least, most = (None if side is None else side - constant for side in (least, most))
    linear = {key[0]: number for key, number in terms.items() if len(key) == 1}
    return Row(linear, least, most, name)


def entries_of(
    terms: Mapping[tuple[Hashable, ...], Exact], variables: Iterable[Hashable]
) -> Entries:
    index = {name: at for at, name in enumerate(variables)}
    merged: defaultdict[tuple[int, int], Exact] = defaultdict(int)
    for key, number in paced(terms.items()):
        if key:
            first, second = index[key[0]], index[key[-1]]
            merged[min(first, second), max(first, second)] += number
    firsts, seconds = np.array(list(merged), np.int32).reshape(-1, 2).T
    numbers = as_numbers(list(merged.values()), "coefficient")
    return Entries(list(index), firsts, seconds, numbers, offset=terms.get((), 0))
