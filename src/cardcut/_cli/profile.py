"""The profile command."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import click

from cardcut._cli import arguments, display, options, outputs, sections
from cardcut._cli.questions import ask
from cardcut._formats.writers.membership import cell
from cardcut._result import Result

_TABLE_VERTICES = 60  # characters


@click.command(cls=sections.Command)
@options.graph
@click.option(
    "-k", "sizes", metavar="RANGE", help="Like 1..30, 10..100..10 or 5,8; all by default."
)
@options.question
@options.directed
@options.bonus
@options.limits
@options.gap
@options.method
@options.reading
@options.output(".csv or .json")
@options.plot
@options.as_json
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
def profile(
    sizes: str | None,
    output: str | None,
    plot: str | None,
    as_json: bool,
    as_csv: bool,
    **given: Any,
) -> int:
    """Find the best value for many k.

    The time limit is for all of them together.

    \b
    Examples:
      cardcut profile network.mtx -k 1..30
      cardcut profile network.mtx --time-limit 60 --csv --plot curve.png
    """
    from cardcut._api import profile as _profile

    if as_json and as_csv:
        raise click.UsageError("choose either --json or --csv")
    outputs.check(given, output, outputs.TABLES, plot)
    ks = None if sizes is None else arguments.k_range(sizes)
    graph = arguments.load(given)
    results, status = ask(_profile.profile, graph, ks, **given)

    def show() -> None:
        display.search_notes(graph, _notes(results))
        if as_json or as_csv:
            for line in (_json_lines if as_json else _csv_lines)(results):
                click.echo(line, nl=False)
        else:
            _print_table(results)

    lines = _json_lines if outputs.suffix(output or "") == ".json" else _csv_lines
    outputs.deliver(show, output, lines(results))
    if plot:
        from cardcut._plots import curve

        outputs.draw(plot, curve.INCHES, partial(curve.draw_profile, results.values()))
    return status


def _notes(results: dict[int, Result]) -> list[str]:
    return list(dict.fromkeys(note for result in results.values() for note in result.notes))


def _json_lines(results: dict[int, Result]) -> Iterator[str]:
    fields = {
        "results": [display.json_fields(result) for result in results.values()],
        "notes": _notes(results),
    }
    yield display.json_text(fields) + "\n"


def _csv_lines(results: dict[int, Result]) -> Iterator[str]:
    yield "k,value,bound,gap,status,vertices\n"
    for k, result in results.items():
        vertices = cell(display.vertex_list(result.vertices)) if k else ""
        yield f"{k},{result.value},{result.bound},{result.gap},{result.status},{vertices}\n"


def _print_table(results: dict[int, Result]) -> None:
    rows = [("k", "value", "bound", "status", "vertices")]
    for k, result in results.items():
        vertices = display.vertex_list(result.vertices[:_TABLE_VERTICES])
        if len(vertices) > _TABLE_VERTICES:
            vertices = vertices[:_TABLE_VERTICES].rpartition(", ")[0] + ", ..."
        status = "optimal" if result.status == "optimal" else f"gap {display.percent(result.gap)}"
        rows.append((str(k), str(result.value), str(result.bound), status, vertices))
    widths = [max(len(row[column]) for row in rows) for column in range(4)]
    for row in rows:
        numbers = (text.rjust(width) for text, width in zip(row[:3], widths, strict=False))
        click.echo("  ".join([*numbers, row[3].ljust(widths[3]), row[4]]).rstrip())
    if any(row[4].endswith(", ...") for row in rows):
        display.note("--json and --csv give the whole sets")


COMMANDS = (profile,)
