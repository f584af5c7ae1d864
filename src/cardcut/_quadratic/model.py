"""The Model: a weighted graph, a bonus for each vertex, a sense and a constant.

The variables at 1 (or +1) are the chosen set. A QUBO is the objective "inside", with the weights
Q_ij + Q_ji and the diagonal as the bonus. In an Ising model s = 2x − 1, and s_i·s_j is 1 unless
the pair is cut, so that

    Σ h·s + Σ J·s·s  =  Σ 2h·x  +  Σ over the cut of −2J  +  (Σ J − Σ h).

Doubling is exact in floating point. The sum in brackets is not, so it is never stored: `_constant`
counts it in fractions, from the numbers as its caller reads them.
"""

import copy
import warnings
from collections.abc import Hashable, Iterable
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from cardcut._errors import InputError, InputWarning, counted, quoted
from cardcut._graph import Graph
from cardcut._graph.edges import Edges
from cardcut._graph.weights import as_numbers, scale_exactly
from cardcut._native.arrays import Array, sums_by_group

if TYPE_CHECKING:  # graphs need only the class, so its making is imported when it is used
    from cardcut._quadratic.entries import Entries

_EXACT_IN_FLOAT = 2**53


class Model:
    """A quadratic function of binary variables or of spins, with its sense. It is immutable.

    Get one from `Model.from_qubo`, `Model.from_ising` or `read_model`.
    """

    def __init__(self, entries: "Entries", format: str | None = None) -> None:
        from cardcut._quadratic import entries as _entries

        if not isinstance(entries, _entries.Entries):
            raise InputError("make a Model with Model.from_qubo, Model.from_ising or read_model")
        numbers = as_numbers(entries.numbers, "coefficient")
        linear = entries.firsts == entries.seconds
        paired = ~linear & (numbers != 0)
        ends = entries.firsts[paired], entries.seconds[paired]
        weights = numbers[paired] * (-2 if entries.spin else 1)
        self._graph = Graph(
            Edges(entries.labels, *ends, weights, may_mirror=False, of_model=True), format
        )
        self._graph._notes = (*entries.doubts, *entries.notes)
        bonus = numbers[linear] * (2 if entries.spin else 1)
        self._bonus = _added_up(entries.firsts[linear], bonus, len(entries.labels))
        self._spin, self._maximize = entries.spin, bool(entries.maximize)
        self._offset = Fraction(_entries.exactly(entries.offset, "offset"))
        self._rows = tuple(entries.rows)
        for doubt in entries.doubts:
            warnings.warn(doubt, InputWarning, stacklevel=3)

    @classmethod
    def from_qubo(
        cls,
        Q: Any,
        *,
        offset: float = 0,
        maximize: bool = False,
        labels: Iterable[Hashable] | None = None,
    ) -> "Model":
        """offset + xᵀQx for x of 0 and 1, exactly as written: (i, j) and (j, i) both count.

        Args:
            Q: A dict of pairs, or a square array, sparse matrix or frame.
            offset: A constant that is part of every value and bound.
            maximize: Seek the greatest value instead of the least.
            labels: The names of a matrix's variables; for a dict, all its variables in order.
        """
        from cardcut._quadratic import entries as _entries

        entries = _entries.from_qubo(Q, labels)
        entries.offset, entries.maximize = _entries.exactly(offset, "offset"), maximize
        return cls(entries)

    @classmethod
    def from_ising(cls, h: Any, J: Any, *, offset: float = 0, maximize: bool = False) -> "Model":
        """offset + Σ h·s + Σ J·s·s for spins of −1 and +1, with the signs of dimod.

        `h` is a dict, a Series or a sequence. `J` is given like the `Q` of `from_qubo`.
        """
        from cardcut._quadratic import entries as _entries

        entries = _entries.from_ising(h, J)
        entries.offset, entries.maximize = _entries.exactly(offset, "offset"), maximize
        return cls(entries)

    @cached_property
    def variables(self) -> tuple[Any, ...]:
        """The names of all variables."""
        return self._graph.vertices

    @property
    def kind(self) -> str:
        """Either "qubo", with variables of 0 and 1, or "ising", with spins of −1 and +1."""
        return "ising" if self._spin else "qubo"

    @property
    def maximize(self) -> bool:
        """Whether the greatest value is sought, instead of the least."""
        return self._maximize

    @property
    def format(self) -> str | None:
        """The format of the file that the model came from, if any."""
        return self._graph.format

    @property
    def notes(self) -> tuple[str, ...]:
        """What was ignored or guessed on the way in."""
        return self._graph.notes

    @property
    def _objective(self) -> str:
        return "cut" if self._spin else "inside"

    def _constant(self, weights: Fraction, bonus: Fraction) -> Fraction:
        """What a value has beyond the graph's objective and the bonus.

        The arguments are the totals of those, with each weight counted from both its ends.
        """
        return self._offset - (weights / 4 + bonus / 2 if self._spin else 0)

    def _decimal_constant(self) -> Fraction:
        """The constant as a certificate reads the numbers."""
        if not self._spin or self._graph._weights is None:
            return self._offset
        return self._constant(_decimal_total(self._graph._weights), _decimal_total(self._bonus))

    def _with_bonus(self, bonus: Array) -> "Model":
        """The model with a further number for each variable, added if it is 1 (or +1)."""
        changed, places = copy.copy(self), np.arange(2 * len(bonus)) % len(bonus)
        changed._bonus = _added_up(places, np.concatenate([self._bonus, bonus]), len(bonus))
        if self._spin:  # `_constant` takes half of it away
            changed._offset += _decimal_total(bonus) / 2
        return changed

    def _ones(self, given: Any, role: str) -> Any:
        """The variables at 1 (or +1), given as such or as a mapping of every variable."""
        if isinstance(given, str | bytes) or not isinstance(given, Iterable):
            raise InputError(f"{role} must be an assignment or variables, not {quoted(given)}")
        if not hasattr(given, "items"):
            listed = list(given)
            is_mask = all(isinstance(entry, bool | np.bool_) for entry in listed)
            if not is_mask and len(set(map(repr, listed))) < len(listed):
                raise InputError(
                    f"{role} names a variable twice; if these are the variables' values, "
                    "pass dict(zip(model.variables, values))"
                )
            return listed
        values, low = dict(given.items()), -1 if self._spin else 0
        for name, value in values.items():
            if self._graph._labels.find(name) is None:
                raise InputError(f"{role}: the model has no variable {quoted(name)}")
            if not np.isscalar(value) or value not in (low, 1):
                raise InputError(f"{role}: {quoted(name)} is {quoted(value)}, not {low} or 1")
        if len(values) < len(self.variables):
            absent = next(name for name in self.variables if name not in values)
            raise InputError(f"{role}: the variable {quoted(absent)} has no value")
        return [name for name, value in values.items() if value == 1]

    def __repr__(self) -> str:
        parts = [counted(self._graph.vertex_count, "spin" if self._spin else "binary variable")]
        parts += [counted(self._graph.edge_count, "pair")]
        parts += [counted(len(self._rows), "constraint")] if self._rows else []
        return f"<Model: {', '.join(parts)}, to be {'max' if self._maximize else 'min'}imised>"


def underlying_graph(problem: Graph | Model) -> Graph:
    return problem._graph if isinstance(problem, Model) else problem


def _decimal_total(numbers: Array) -> Fraction:
    """The sum, where each float stands for the shortest decimal that reads back as it."""
    distinct, counts = (part.tolist() for part in np.unique(numbers, return_counts=True))
    return sum((Fraction(repr(n)) * c for n, c in zip(distinct, counts, strict=True)), Fraction(0))


def _added_up(places: Array, numbers: Array, size: int) -> Array:
    """The sum at each place. Short decimals are added as such, so that 0.1 + 0.2 is 0.3."""
    exact = scale_exactly(numbers, _EXACT_IN_FLOAT) if numbers.dtype.kind == "f" else None
    sums = sums_by_group(numbers if exact is None else exact.integers, places, size)
    return as_numbers(sums if exact is None else sums / float(exact.scale), "coefficient")
