"""dimod's binary, general and constrained quadratic models, read without importing dimod."""

from typing import Any

import numpy as np

from cardcut._errors import InputError, quoted
from cardcut._graph.weights import as_numbers
from cardcut._quadratic import entries as _entries
from cardcut._quadratic.entries import Entries, Row, exactly
from cardcut._quadratic.polynomial import not_binary, not_linear, polynomial, row_of

_KINDS = {"INTEGER": "an integer", "REAL": "continuous"}


def entries_of(given: Any) -> Entries:
    constrained = hasattr(given, "constraints")
    objective = given.objective if constrained else given
    if not hasattr(objective, "quadratic"):
        raise InputError(f"a {type(given).__name__} is no quadratic model of binary variables")
    variables = list(given.variables)
    entries = _entries.from_qubo(objective.quadratic, variables)
    index = {name: at for at, name in enumerate(variables)}
    linear = dict(objective.linear)
    fields = as_numbers(np.array(list(linear.values())), "coefficient")
    entries.add_linear([index[name] for name in linear], fields)
    entries.offset, entries.spin = exactly(objective.offset, "offset"), _has_spins(given)
    if constrained:
        entries.rows = [_row(name, row, entries.spin) for name, row in given.constraints.items()]
    return entries


def _has_spins(given: Any) -> bool:
    if hasattr(given.vartype, "name"):  # one type for all
        return given.vartype.name == "SPIN"
    kinds = {given.vartype(name).name: name for name in given.variables}
    for kind in kinds.keys() & _KINDS.keys():
        raise not_binary(kinds[kind], _KINDS[kind])
    if len(kinds) > 1:
        raise InputError("the model mixes spins and binary variables; convert with spin_to_binary")
    return "SPIN" in kinds


def _row(label: Any, constraint: Any, spin: bool) -> Row:
    left, side, sense = constraint.lhs, exactly(constraint.rhs), constraint.sense.value
    if left.is_soft():
        raise InputError(f"the constraint {quoted(label)} is soft; add it to the objective")
    if any(left.quadratic.values()):
        raise not_linear(str(label))
    terms = polynomial()
    terms[()] = exactly(left.offset)
    for name, number in left.linear.items():
        terms[name,] = exactly(number) * (2 if spin else 1)  # s = 2x − 1
        terms[()] -= exactly(number) if spin else 0
    least, most = None if sense == "<=" else side, None if sense == ">=" else side
    return row_of(terms, least, most, str(label))
