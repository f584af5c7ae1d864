"""Where an answer goes: to standard output, into a file and into a picture."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from cardcut._cli import display
from cardcut._errors import InputError, require
from cardcut._formats.writers import files, membership
from cardcut._graph import Graph
from cardcut._native import clock
from cardcut._result import Result

TABLES = (".csv", ".json")
ANSWERS = (*TABLES, ".graphml", ".gexf")
_PICTURES = (".png", ".svg", ".pdf")


def suffix(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def check(
    given: Mapping[str, Any], output: str | None, endings: Sequence[str], plot: str | None
) -> None:
    """Refuse, before any work is done, paths that cannot be written or that hold an input."""
    for flag, path, allowed in (("-o", output, endings), ("--plot", plot, _PICTURES)):
        if path is None:
            continue
        if suffix(path) not in allowed:
            choices = f"{', '.join(allowed[:-1])} or {allowed[-1]}"
            raise InputError(f"{path}: the name after {flag} must end in {choices}")
        check_path(path, inputs_of(given))
    taken = [os.path.realpath(path) for path in (output, plot) if path]
    for name in ("certificate", "checkpoint"):
        if path := given.get(name):
            check_path(path, inputs_of(given))
            if os.path.realpath(path) in taken:
                raise InputError(f"{path}: --{name} needs a file of its own")
            taken.append(os.path.realpath(path))
    if plot is not None:
        require("matplotlib", "plot", "--plot")


def check_path(path: str, inputs: Iterable[tuple[str, str]]) -> None:
    """`inputs` are pairs of what a file is, for the message, and its path."""
    for role, source in inputs:
        with suppress(OSError):
            if os.path.samestat(os.stat(path), os.stat(0 if source == "-" else source)):
                raise InputError(f"{path}: this is the {role}; choose another name")
    files.check_writable(path)


def inputs_of(given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    yield "graph file", given["graph"]
    yield from (
        (f"file of --{key}", given[key]) for key in ("bonus", "attributes") if given.get(key)
    )
    for key in ("include", "exclude", "start"):
        yield from ((f"file of --{key}", t[1:]) for t in given.get(key, ()) if t.startswith("@"))


def deliver(show: Callable[[], None], output: str | None, lines: Iterable[str]) -> None:
    """Write the lines into the file, and show the answer.

    Neither a fault of the one nor a first Ctrl-C costs the other. The file comes first, since
    a reader of standard output may take its time.
    """
    with clock.ctrl_c_at_checkpoints():
        try:
            if output is not None:
                with files.whole_file(output) as file:
                    file.writelines(lines)
        finally:
            show()


def result_lines(graph: Graph, result: Result, output: str | None) -> Iterator[str]:
    """The content of the file, in the format that its name asks for."""
    if (ending := suffix(output or "")) == ".json":
        yield display.json_text(display.json_fields(result)) + "\n"
    elif ending == ".csv":
        yield from membership.table(graph, result)
    else:
        from cardcut._formats.writers import markup

        yield from (markup.gexf if ending == ".gexf" else markup.graphml)(graph, result.vertices)


def draw(path: str, inches: tuple[float, float], on_axes: Callable[[Any], object]) -> None:
    from cardcut._plots import new_figure, save

    figure = new_figure(*inches)
    on_axes(figure.subplots())
    with files.whole_file(path, binary=True) as file:
        save(figure, file, suffix(path)[1:])
