"""Checking weights, and finding the unit in which they are whole numbers."""

import math
import numbers
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from cardcut._errors import InputError, quoted
from cardcut._native.arrays import Array

# Engines hold sums of up to 32 times the total weight in 64 bits.
TOTAL_LIMIT = 2**57
_EXACT_IN_FLOAT = 2**53
_FEW_ROUNDINGS = 2.0**-50  # the relative error that a few floating-point operations leave
_MOST_READ_AS_MULTIPLES = 2**51  # in a larger total, what floats leave out may add up to a whole 1
_MOST_PARTS = 2**20  # a common unit is at least the smallest number divided by this
_DECIMAL_NOISE = 2.0**-46  # of the largest number: what sums of short decimals are off by in floats
_MOST_NOISY_DECIMAL = 2**36  # the largest number in its unit, so that the noise is far below 1
_CACHED = 1 << 15  # numbers in one of the `slices`
_SAMPLE = 64  # numbers that are tried first, since most arrays fail at once


class Scaled(NamedTuple):
    """Numbers as `integers / scale`; `error` bounds the sum of what rounding changed."""

    integers: Array
    scale: Fraction
    error: float = 0.0


def as_numbers(values: Sequence[Any] | Array, what: str = "weight") -> Array:
    """Finite numbers, as int64 where all are whole and as float64 otherwise."""
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "biuf":
        values = _from_objects(values, what)
    if values.dtype.kind == "f":
        if values.dtype.itemsize < 8:  # 0.1 in single precision means 0.1
            values = values.astype(str)
        values = values.astype(np.float64, copy=False)
        if not np.isfinite(values).all():
            raise InputError(f"a {what} is {values[~np.isfinite(values)][0]}; it must be finite")
    if total_size(values) > TOTAL_LIMIT:
        raise overflow(what)
    if values.dtype.kind == "f" and (values != np.rint(values)).any():
        return values
    return values.astype(np.int64, copy=False)


def _from_objects(values: Sequence[Any] | Array, what: str) -> Array:
    kinds = set(map(type, values))
    for kind in kinds:
        if not issubclass(kind, numbers.Real | Decimal | np.bool_):
            culprit = next(value for value in values if type(value) is kind)
            raise InputError(f"the {what} {quoted(culprit)} is not a number")
    try:
        floats = np.array(values, np.float64)
    except OverflowError:
        raise overflow(what) from None
    if total_size(floats) <= TOTAL_LIMIT and (floats == np.rint(floats)).all():
        return np.array([round(value) for value in np.array(values, object).tolist()], np.int64)
    return floats


def overflow(what: str = "weight") -> InputError:
    return InputError(
        f"the {what}s would overflow: their sizes add up to more than {TOTAL_LIMIT:.2g}; "
        "divide them by a common factor"
    )


def total_size(values: Array) -> float:
    values = values.reshape(-1)
    with np.errstate(over="ignore"):
        return sum(
            (float(np.abs(values[at], dtype=np.float64).sum()) for at in slices(values)), 0.0
        )


def slices(values: Array) -> Iterator[slice]:
    """Stretches of a long array that stay in the cache while they are worked on."""
    return (slice(first, first + _CACHED) for first in range(0, len(values), _CACHED))


def scale_exactly(values: Array, limit: float) -> Scaled | None:
    """Shift the decimal point until all are whole, if their sizes then add up to `limit` or less.

    A float stands for the shortest decimal that reads back as it: 0.1 is one tenth.
    """
    if len(values) > _SAMPLE and not scale_exactly(values[:_SAMPLE], limit):
        return None
    total = total_size(values)
    if values.dtype.kind == "i":
        return Scaled(values, Fraction(1)) if total <= limit else None
    largest = float(np.abs(values).max(initial=0))
    for digits in range(23):  # 10**22 is the last power of ten that a float holds exactly
        scale = 10.0**digits
        if total * scale > limit or largest * scale > _EXACT_IN_FLOAT:
            break
        if all(
            (np.rint(part * scale) / scale == part).all() for part in (values[:_SAMPLE], values)
        ):
            return Scaled(np.rint(values * scale).astype(np.int64), Fraction(10**digits))
    return None


def scale_noisy_decimals(values: Array, limit: float) -> Scaled | None:
    """The same for decimals that have been through floating point, as 0.1 + 0.2 has."""
    if len(values) > _SAMPLE and not scale_noisy_decimals(values[:_SAMPLE], limit):
        return None
    total, largest = total_size(values), float(np.abs(values).max(initial=0))
    for scale in (10**digits for digits in range(23)):
        if total * scale > limit or largest * scale > _MOST_NOISY_DECIMAL:
            break
        if all(
            (np.abs(np.rint(part * scale) / scale - part) <= _DECIMAL_NOISE * largest).all()
            for part in (values[:_SAMPLE], values)
        ):
            integers = np.rint(values * scale)
            error = 2 * total_size(integers / scale - values) + 2 * _FEW_ROUNDINGS * total
            return Scaled(integers.astype(np.int64), Fraction(scale), error)
    return None


def scale_by_common_unit(values: Array, limit: float) -> Scaled | None:
    """Whole multiples of one unit, if the values are such up to floating-point error.

    This keeps ties: 1/3 and 2/3, or π and 2π, become 1 and 2. As with decimals, there is no
    error if the multiples are small and each value is the float nearest to its multiple.
    A whole number stands only for itself, so integers are divided exactly or not at all.
    """
    if len(values) > _SAMPLE and not scale_by_common_unit(values[:_SAMPLE], limit):
        return None
    sizes = np.abs(values[values != 0], dtype=np.float64)
    if not len(sizes):
        return Scaled(np.zeros(len(values), np.int64), Fraction(1))
    if values.dtype.kind == "i":
        factor = int(np.gcd.reduce(values))
        fits = sizes.sum() <= limit * factor
        return Scaled(values // factor, Fraction(1, factor)) if fits else None
    smallest, total, parts = float(sizes.min()), float(sizes.sum()), 1
    for sample in (sizes[:_SAMPLE], sizes):
        while parts <= _MOST_PARTS and total * parts <= limit * smallest:
            multiples = sample / smallest * parts
            apart = np.abs(multiples - np.rint(multiples)) > _FEW_ROUNDINGS * multiples
            if not apart.any():
                break
            misfit = Fraction(multiples[apart.argmax()])
            parts *= max(2, misfit.limit_denominator(_MOST_PARTS).denominator)
        else:
            return None
    integers, unit = np.rint(values / smallest * parts), smallest / parts
    if np.abs(integers).max() <= _MOST_PARTS and total <= _MOST_READ_AS_MULTIPLES:
        divisor = round(min(1 / unit, _EXACT_IN_FLOAT)) if unit else 0
        if divisor and (integers / divisor == values).all():
            return Scaled(integers.astype(np.int64), Fraction(divisor))
        if (integers * unit == values).all():
            return Scaled(integers.astype(np.int64), 1 / Fraction(unit))
    error = math.nextafter(2 * _FEW_ROUNDINGS * total, math.inf)
    return Scaled(integers.astype(np.int64), parts / Fraction(smallest), error)


def round_up(values: Array, limit: float) -> Scaled:
    """Integers that add up to about `limit` at most, none of which is below its value.

    Each is raised by a few roundings more, in case its value came from a product.
    """
    shift = math.floor(math.log2(limit) - math.log2(total_size(values) or 1))
    integers = np.empty(len(values), np.int64)
    for at in slices(values):
        shifted = values[at] * 2.0 ** (shift // 2) * 2.0 ** (shift - shift // 2)
        shifted += np.abs(shifted) * _FEW_ROUNDINGS
        integers[at] = np.ceil(shifted) + ((shifted == 0) & (values[at] > 0))  # against underflow
    return Scaled(integers, Fraction(2) ** shift)
