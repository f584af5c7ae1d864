"""The options that commands share."""

from collections.abc import Callable
from typing import Any, NamedTuple

import click

from cardcut._api.methods import METHODS, SOLVERS
from cardcut._api.scoring.objective import USUAL
from cardcut._api.sizes import parse_sizes
from cardcut._errors import InputError, quoted
from cardcut._formats import FORMATS
from cardcut._formats.models import MODEL_FORMATS

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class Limited(NamedTuple):
    """A vertex attribute and its limits, as they were typed."""

    name: str
    least: str | None
    most: str | None


def _together(*decorators: Decorator) -> Decorator:
    def apply(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def vertex_list(flag: str, meaning: str) -> Decorator:
    return click.option(flag, multiple=True, metavar="V,V", help=meaning)


def _objective(_context: click.Context, _option: click.Parameter, text: str | None) -> str | float:
    if text is None:
        return USUAL
    try:
        numerator, _, denominator = text.partition("/")
        return float(numerator) / float(denominator or 1)
    except (ValueError, ZeroDivisionError):
        return text.lower()


def _sizes(_context: click.Context, _option: click.Parameter, text: str | None) -> str | None:
    """The library reads sizes, but not every way to write a whole number, such as 1_000."""
    if text is None:
        return None
    try:
        return str(int(text))
    except ValueError:
        if "%" not in text:  # what needs no graph is checked before a long file is read
            parse_sizes(text, 0)
        return text


def _limited(_context: click.Context, option: click.Parameter, texts: list[str]) -> list[Limited]:
    found = []
    for text in texts:
        name, _, limits = text.rpartition("=")
        least, dots, most = (part.strip() for part in limits.partition(".."))
        if not name.strip() or name.rstrip().endswith(("<", ">")) or not (least or most):
            forms = "NAME=LEAST..MOST, NAME=..MOST, NAME=LEAST.. or NAME=EXACTLY"
            raise InputError(f"{option.opts[0]} takes {forms}, not {quoted(text)}")
        found.append(Limited(name.strip(), least or None, (most if dots else least) or None))
    return found


def _limits_by_attribute(flag: str, name: str, meaning: str) -> Decorator:
    text = f"{meaning}; may be repeated."
    return click.option(
        flag, name, multiple=True, callback=_limited, metavar="NAME=A..B", help=text
    )


graph = click.argument("graph")
k = click.option(
    "-k", type=int, metavar="N", help="The number of vertices to choose. A model needs none."
)
sizes = click.option(
    "-k",
    callback=_sizes,
    metavar="SIZE",
    help="How many vertices to choose: 30, 40..60, 50%, 49%..51% or any. A model needs none.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
reading = _together(
    click.option("--weighted", is_flag=True, help="Use the file's weights instead of counting."),
    click.option(
        "--format",
        metavar="NAME",
        help=f"Instead of a guess: {', '.join(FORMATS)}. Of models: {', '.join(MODEL_FORMATS)}.",
    ),
    click.option("--source-column", metavar="COLUMN", help="In a table: a name, or 1, 2, ..."),
    click.option("--target-column", metavar="COLUMN", help="Likewise."),
    click.option("--weight-column", metavar="COLUMN", help="Likewise; implies --weighted."),
    click.option("--encoding", metavar="NAME", help="A code page, like cp1251 or shift_jis."),
    click.option("--header/--no-header", default=None, help="Whether a table has a header row."),
    click.option("--sheet", metavar="NAME", help="In a workbook, the sheet to read."),
    click.option(
        "--label", metavar="ATTRIBUTE", help="The attribute or column that names vertices."
    ),
    click.option(
        "--points", is_flag=True, help="Rows are points, and weights are their distances."
    ),
    click.option(
        "--metric",
        metavar="NAME",
        help="euclidean (default), sqeuclidean, cityblock, cosine, hamming, jaccard "
        "or greatcircle.",
    ),
    click.option(
        "--columns", metavar="A,B..E", help="The coordinates: names, or 1, 2, ...; else all."
    ),
)
objective = click.option(
    "--objective",
    callback=_objective,
    metavar="NAME|A",
    help="cut (default), inside, cover, or A from 0 to 1 for (1-A)*inside + A*cut.",
)
directed = click.option(
    "--directed", is_flag=True, help="Keep directions: the cut counts arcs that leave the set."
)
bonus = click.option(
    "--bonus", metavar="FILE", help="A table of vertices and numbers, each added if chosen."
)
minimize = click.option("--minimize", is_flag=True, help="Seek the least value.")
seed = click.option("--seed", type=int, default=0, metavar="N", help="Of the random choices.")
conditions = _together(
    _limits_by_attribute("--sum", "sums", "Limit an attribute's sum: cost=..150, size=49%..51%"),
    _limits_by_attribute("--each", "each", "Limit how many of each group are chosen: team=1..2"),
    click.option("--attributes", metavar="FILE", help="A table about the vertices, for these two."),
    click.option("--connected", is_flag=True, help="Allow only sets that are connected."),
)
question = _together(
    objective,
    minimize,
    vertex_list(
        "--include",
        "Vertices that must be chosen: labels, or @FILE (one a line, or from -o); repeatable.",
    ),
    vertex_list("--exclude", "Vertices that must not, likewise."),
    conditions,
)
limits = _together(
    click.option("--time-limit", type=float, metavar="SECONDS", help="Then give the best so far."),
    click.option(
        "--threads", type=int, metavar="N", help="The most threads to use; all by default."
    ),
    seed,
)
gap = click.option(
    "--gap", type=float, default=0.0, metavar="SHARE", help="Stop at this relative gap, like 0.01."
)
method = _together(
    click.option("--method", default="auto", metavar="NAME", help=f"{', '.join(METHODS)}."),
    click.option("--solver", metavar="NAME", help=f"For ILP methods: {', '.join(SOLVERS)}."),
)
start = vertex_list("--start", "A set to improve on, given as for --include.")


def output(formats: str) -> Decorator:
    return click.option("-o", "--output", metavar="FILE", help=f"Write the answer as {formats}.")


plot = click.option(
    "--plot", metavar="FILE", help="Draw the result into a .png, .svg or .pdf file."
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Use this Dask cluster.")
