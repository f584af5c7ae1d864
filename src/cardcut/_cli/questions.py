"""The commands that answer one question about one graph."""

import sys
from collections.abc import Callable
from typing import Any

import click
import numpy as np

from cardcut._api import solve as _solve
from cardcut._cli import arguments, display, options, outputs, sections
from cardcut._cli.vertices import labels
from cardcut._errors import InputError, printable
from cardcut._graph import Graph
from cardcut._native import clock
from cardcut._quadratic.model import Model, underlying_graph
from cardcut._result import Interrupted

_NOT_WITH_ALL = {
    "gap": "which leaves the optimum unproved",
    "scheduler": "since the sets are listed on this machine",
    "plot": "which draws one set",
    "certificate": "which proves the value of one set",
    "checkpoint": "which saves the search for one set",
    "memory_limit": "which holds for the search for one set",
}


def ask(call: Callable[..., Any], *positional: Any, **keywords: Any) -> tuple[Any, int]:
    """The answer, also after Ctrl-C, and the exit status."""
    try:
        return call(*positional, progress=sys.stderr.isatty(), **keywords), 0
    except Interrupted as interrupt:
        if interrupt.result is None:
            raise
        return interrupt.result, display.INTERRUPTED


@click.command(cls=sections.Command)
@options.graph
@options.sizes
@options.question
@options.directed
@options.bonus
@click.option("--all", "every", is_flag=True, help="List every optimal set, as it is found.")
@click.option("--limit", type=click.IntRange(1), metavar="N", help="With --all: at most N sets.")
@options.limits
@options.gap
@options.start
@options.method
@options.reading
@options.scheduler
@options.output(".csv, .json, .graphml or .gexf")
@options.plot
@click.option("--certificate", metavar="FILE", help="Write a proof that cardcut verify checks.")
@click.option("--checkpoint", metavar="FILE", help="Save the search here, and go on from it.")
@click.option("--memory-limit", metavar="SIZE", help="Like 4G; by default what the machine allows.")
@options.as_json
def solve(every: bool, limit: int | None, **given: Any) -> int:
    """Find the best set, and prove it.

    GRAPH is the file of a graph, of a QUBO or Ising model, or with --points of points.

    \b
    Examples:
      cardcut solve network.mtx -k 30 -o answer.csv
      cardcut solve big.txt.gz -k any --time-limit 60 --json
      cardcut solve mesh.graph -k 49%..51% --minimize --plot halves.png
      cardcut solve staff.gml -k 8 --sum cost=..150 --each team=1..2 --connected
      cardcut solve model.qubo
      cardcut solve couplings.txt --format ising --all
      cardcut solve items.csv --points -k 10 --objective inside
    """
    if limit is not None and not every:
        raise InputError("--limit counts the sets of --all; for seconds, use --time-limit")
    return _solve_all(limit=limit, **given) if every else _solve_one(**given)


def _solve_one(
    k: str | None,
    scheduler: str | None,
    output: str | None,
    plot: str | None,
    as_json: bool,
    **given: Any,
) -> int:
    outputs.check(given, output, outputs.ANSWERS, plot)
    problem = arguments.load(given)
    graph, size = underlying_graph(problem), arguments.size(k, problem)

    def show() -> None:
        display.search_notes(graph, result.notes)
        if as_json:
            display.print_json(display.json_fields(result))
        else:
            display.print_result(result, size)

    with arguments.cluster(scheduler) as client:
        result, status = ask(_solve.solve, problem, size, client=client, **given)
        outputs.deliver(show, output, outputs.result_lines(graph, result, output))
    if plot:
        from cardcut._api.plotting import picture
        from cardcut._plots.network import INCHES

        outputs.draw(plot, INCHES, picture(graph, result).draw)
    return status


def _solve_all(k: str | None, output: str | None, as_json: bool, **given: Any) -> int:
    from cardcut._api.optima import optima
    from cardcut._cli.listing import list_optima

    for name, cause in _NOT_WITH_ALL.items():
        if given.pop(name):
            raise InputError(f"--all cannot be combined with --{name.replace('_', '-')}, {cause}")
    if output and outputs.suffix(output) in set(outputs.ANSWERS) - set(outputs.TABLES):
        raise InputError(f"--all cannot be combined with -o {output}; use .csv or .json")
    outputs.check(given, output, outputs.TABLES, None)
    graph = arguments.load(given)
    found = optima(graph, arguments.size(k, graph), progress=sys.stderr.isatty(), **given)
    return list_optima(underlying_graph(graph), found, as_json, output)


@click.command(cls=sections.Command)
@options.graph
@options.sizes
@click.option("--target", required=True, metavar="NUMBER", help="The value to reach.")
@options.question
@options.directed
@options.bonus
@options.limits
@options.start
@options.method
@options.reading
@options.as_json
def decide(k: str | None, target: str, as_json: bool, **given: Any) -> int:
    """Say whether k vertices can reach a target.

    The exit status is 0 for yes, 1 for no and 3 for undecided.

    \b
    Example:
      cardcut decide network.mtx -k 30 --target 1000
    """
    try:
        number = int(target) if target.lstrip("+-").isdigit() else float(target)
    except ValueError:
        raise InputError(f"the target must be a number, not {target!r}") from None
    graph = arguments.load(given)
    size = arguments.size(k, graph)
    decision, status = ask(_solve.decide, graph, size, number, **given)
    with clock.ctrl_c_at_checkpoints():
        display.search_notes(graph, decision.notes)
        if as_json:
            display.print_json({"target": number, **display.json_fields(decision)})
        else:
            display.print_decision(decision, size)
    return status or {True: 0, False: 1, None: 3}[decision.answer]


@click.command(cls=sections.Command)
@options.graph
@click.argument("vertices", nargs=-1)
@options.objective
@options.directed
@options.bonus
@options.reading
@options.as_json
def evaluate(vertices: tuple[str, ...], as_json: bool, **given: Any) -> None:
    """Print the value of a set of vertices.

    VERTICES are labels with spaces or commas between, or @FILE with one a line or from solve -o.
    Of a model, they are the variables at 1 (or +1).

    \b
    Example:
      cardcut evaluate network.mtx 4 17 23
    """
    graph = arguments.load(given)
    named = labels(underlying_graph(graph), vertices)
    value, chosen = _solve.evaluate(graph, named, **given), list(dict.fromkeys(named))
    if as_json:
        fields = {"k": len(chosen), "vertices": chosen, "value": value}
        display.print_json({**fields, "notes": graph.notes})
    else:
        click.echo(value)


@click.command(cls=sections.Command)
@options.graph
@options.directed
@options.reading
@options.as_json
def info(as_json: bool, **given: Any) -> None:
    """Show how a file is read.

    \b
    Example:
      cardcut info network.gml
    """
    graph = arguments.load(given, show_notes=False)
    if isinstance(graph, Model):
        return _model_info(graph, as_json)
    fields = {
        "format": graph.format,
        "vertices": graph.vertex_count,
        "edges": graph.edge_count,
        "weighted": graph.weighted,
        "max_degree": _highest_degree(graph),
    }
    if as_json:
        display.print_json({**fields, "notes": graph.notes})
        return
    fields["degree"] = f"at most {fields.pop('max_degree')}"
    fields["weighted"] = "yes" if graph.weighted else "no"
    fields["labels"] = display.vertex_list(graph._labels.of(np.arange(min(5, graph.vertex_count))))
    fields["labels"] = f"{fields['labels']}{', ...' * (graph.vertex_count > 5)}"
    display.print_fields(
        fields | ({"notes": printable("; ".join(graph.notes))} if graph.notes else {})
    )


def _highest_degree(graph: Graph) -> int:
    if graph._distances is not None:
        return graph.vertex_count - 1
    return int(np.diff(graph._adjacency.starts).max(initial=0))


def _model_info(model: Model, as_json: bool) -> None:
    fields = {
        "format": model.format,
        "kind": model.kind,
        "sense": "maximize" if model.maximize else "minimize",
        "variables": len(model.variables),
        "pairs": model._graph.edge_count,
        "offset": float(model._offset),
        "rows": len(model._rows),
    }
    if as_json:
        display.print_json({**fields, "notes": model.notes})
    else:
        notes = {"notes": printable("; ".join(model.notes))} if model.notes else {}
        display.print_fields(fields | notes)


COMMANDS = (solve, decide, evaluate, info)
