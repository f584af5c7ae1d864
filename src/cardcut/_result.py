"""What the library hands back."""

from collections.abc import Mapping
from dataclasses import InitVar, dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, Any

from cardcut._errors import printable, quoted

if TYPE_CHECKING:
    from fractions import Fraction

    from cardcut._constraint import Constraint

_VERTICES_IN_REPR, _VERTICES_IN_HTML, _LABEL_WIDTH = 8, 50, 40


class Status(StrEnum):
    """Why a solve ended. Each member is a string, its name in lower case.

    Attributes:
        OPTIMAL: The bound equals the value.
        GAP_LIMIT: The bound is within the `gap` that was asked for.
        TIME_LIMIT: The time limit passed.
        INTERRUPTED: Ctrl-C ended the search.
        PRECISION_LIMIT: The search ended, but rounding leaves a gap.
        MEMORY_LIMIT: The search ran out of memory.
    """

    OPTIMAL = "optimal"
    GAP_LIMIT = "gap_limit"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    PRECISION_LIMIT = "precision_limit"
    MEMORY_LIMIT = "memory_limit"


@dataclass(frozen=True, repr=False)
class Result:
    """A set of k vertices, its value, and a bound that no set of an allowed size passes.

    Attributes:
        vertices: The set, by your own labels. Of a model, the variables at 1 (or +1).
        k: How many they are.
        value: The set's value, recounted on your graph.
        bound: No allowed set is better.
        gap: |bound − value| / |value|, or 1 where only the value is 0.
        status: Why the solve ended; "optimal" if the bound equals the value.
        tolerance: 0, unless weights were rounded. Then it is the most by which a set can be better
            than an optimal one.
        objective: The question that was asked, with `minimize`, `weighted` and `directed`. All four
            are None in results that release 0.1.0 pickled.
        notes: What was dropped, merged or guessed while reading, and mishaps of the search.
        seconds: The time that the call took.
        method: The method that was asked for.
        stats: Counters for the curious; `engine` gave the last bound. Only those of the published
            methods are fixed.
    """

    vertices: tuple[Any, ...]
    value: float
    bound: float
    gap: float
    tolerance: float
    status: Status
    seconds: float
    method: str
    stats: dict[str, Any]
    k: int = field(init=False)
    objective: str | float | None = None
    minimize: bool | None = None
    weighted: bool | None = None
    directed: bool | None = None
    notes: tuple[str, ...] = ()
    # Of a model. Its results share them, and make their assignments only when asked.
    _variables: InitVar[tuple[Any, ...] | None] = None

    @cached_property
    def assignment(self) -> dict[Any, int] | None:
        """Of a model: every variable to 0 or 1, or to −1 or +1. None for a graph."""
        if (variables := vars(self).get("_variables")) is None:
            return None
        low = -1 if self.objective == "ising" else 0
        return dict.fromkeys(variables, low) | dict.fromkeys(self.vertices, 1)

    def __post_init__(self, _variables: tuple[Any, ...] | None) -> None:
        vars(self)["k"] = len(self.vertices)
        if _variables is not None:
            vars(self)["_variables"] = _variables

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, k=len(state["vertices"]))

    def __repr__(self) -> str:
        fields = {"k": self.k, "value": self.value, "bound": self.bound, "status": str(self.status)}
        return _brief("Result", fields, self.vertices)

    def _repr_html_(self) -> str:
        kinds = ("directed " if self.directed else "") + ("weighted " if self.weighted else "")
        kinds = "" if "_variables" in vars(self) else kinds
        name = self.objective if isinstance(self.objective, str) else f"α = {self.objective}"
        aim = "minimise" if self.minimize else "maximise"
        rows = {} if self.objective is None else {"question": f"{aim} {kinds}{name}"}
        rows |= {"k": f"{self.k:,}", "value": str(self.value), "status": str(self.status)}
        if self.status != Status.OPTIMAL:
            rows["bound"] = f"{self.bound} (gap {self.gap:.2%})"
        return _html_table(rows, self)


@dataclass(frozen=True, repr=False)
class Decision:
    """Whether some k vertices reach a target.

    A Decision is as true as its answer. Testing an undecided one raises a ValueError.
    `tolerance`, `notes`, `seconds`, `method` and `stats` are as in a `Result`.

    Attributes:
        answer: None if a limit came first, or if the target lies within `tolerance`.
        vertices: The witness, where the answer is True.
        assignment: The witness of a model, as in a `Result`.
        value: That of the best set found; None if no allowed set is known.
        k: The size of that set; None in decisions that release 0.1.0 pickled.
        bound: No allowed set is better; None if it is proved that no set is allowed.
    """

    answer: bool | None
    vertices: tuple[Any, ...] | None
    value: float | None
    bound: float | None
    tolerance: float
    seconds: float
    method: str
    stats: dict[str, Any]
    k: int | None = None
    notes: tuple[str, ...] = ()
    assignment: dict[Any, int] | None = None

    def __bool__(self) -> bool:
        if self.answer is None:
            raise ValueError("the question is undecided, so neither true nor false; see .answer")
        return self.answer

    def __repr__(self) -> str:
        fields = {"answer": self.answer, "value": self.value, "bound": self.bound}
        return _brief("Decision", fields, self.vertices)

    def _repr_html_(self) -> str:
        answer = {True: "yes", False: "no", None: "undecided"}[self.answer]
        return _html_table({"answer": answer, "value": self.value, "bound": self.bound}, self)


@dataclass(frozen=True, repr=False)
class Verification:
    """What a certificate proves: the set has this value, and no allowed set passes the bound.

    The question is in `sizes`, `objective`, `minimize`, `weighted`, `directed`, `bonus`, `include`,
    `exclude` and `constraints`.

    Attributes:
        vertices: The set.
        value: Its value, recounted on your graph.
        bound: No allowed set is better.
        optimal: Whether the bound equals the value exactly.
        objective: A Fraction if α is no short decimal.
        constraints: Scaled to whole numbers, and without a model's own.
    """

    vertices: tuple[Any, ...]
    value: float
    bound: float
    optimal: bool
    sizes: range
    objective: "str | float | Fraction"
    minimize: bool
    weighted: bool
    directed: bool
    bonus: dict[Any, float]
    include: tuple[Any, ...]
    exclude: tuple[Any, ...]
    constraints: "tuple[Constraint, ...]" = ()

    def __repr__(self) -> str:
        names = ("value", "bound", "optimal", "sizes", "objective", "minimize")
        fields = {name: getattr(self, name) for name in names}
        fields |= {name: True for name in ("weighted", "directed") if getattr(self, name)}
        for name in ("bonus", "include", "exclude"):
            if count := len(getattr(self, name)):
                fields[name] = f"{count:,} of the vertices"
        if self.constraints:
            fields["constraints"] = len(self.constraints)
        return _brief("Verification", fields, self.vertices)


def _listed(vertices: tuple[Any, ...], most: int) -> str:
    shown = [quoted(vertex, _LABEL_WIDTH) for vertex in vertices[:most]]
    return ", ".join(shown + [f"... {len(vertices) - most:,} more"] * (len(vertices) > most))


def _brief(name: str, fields: dict[str, Any], vertices: tuple[Any, ...] | None) -> str:
    parts = [f"{key}={value!r}" for key, value in fields.items()]
    if vertices is not None:
        parts.append(f"vertices=({_listed(vertices, _VERTICES_IN_REPR)})")
    return f"{name}({', '.join(parts)})"


def _html_table(fields: Mapping[str, Any], answer: Result | Decision) -> str:
    from html import escape

    rows = [*fields.items(), ("seconds", f"{answer.seconds:.3f}")]
    if answer.vertices is not None:
        rows.append(("vertices", _listed(answer.vertices, _VERTICES_IN_HTML)))
    rows += [("note", printable(note)) for note in answer.notes]
    cell = 'style="text-align:left"'
    lines = (f"<tr><th {cell}>{k}</th><td {cell}>{escape(str(v))}</td></tr>" for k, v in rows)
    # The classes keep MathJax from reading a label with dollar signs as a formula.
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(lines)}</table>'


@dataclass(frozen=True)
class Progress:
    """The state of a running solve, as the `progress` callback sees it.

    The callback is called about ten times a second, or so rarely that it takes 5% of the time.

    Attributes:
        k: The size of the best set so far.
        value: Its value; infinitely bad until an allowed set is known.
        bound: No allowed set is better.
        gap: As in a `Result`.
        seconds: The time since the call began.
        open_nodes: Those of the leading tree, once that has been at work for about a second.
        share_done: A rough estimate from 0 to 1 for that tree, or None without one.
    """

    k: int
    value: float
    bound: float
    gap: float
    seconds: float
    open_nodes: int = 0
    share_done: float | None = None


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended the work. `result` is what the call would have returned at a limit.

    It is None if the graph was still being read, or if no allowed set was known.
    """

    def __init__(self, result: Any = None) -> None:
        super().__init__()
        self.result = result


def relative_gap(value: float, bound: float) -> float:
    return abs(bound - value) / abs(value or bound or 1)
