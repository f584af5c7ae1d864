"""The bench and report commands."""

import math
import os
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import click

from cardcut._api.checks import checked_limits
from cardcut._api.methods import engine_for
from cardcut._api.question import Question
from cardcut._api.scoring.objective import parse_objective
from cardcut._cli import arguments, display, options, sections
from cardcut._errors import InputError, printable
from cardcut._graph import Graph
from cardcut._quadratic.model import Model, underlying_graph

DISAGREEMENT = 1
_USUAL_SIZES = "1..30"
_CONDITIONS = ("sums", "each", "attributes", "connected")


@click.command(cls=sections.Command)
@click.argument("graphs", nargs=-1, required=True)
@click.option(
    "-k", "sizes", metavar="RANGE", help="Like 5,8; by default 1..30, and any for models."
)
@click.option("--methods", default="auto", metavar="A,B", help="Like kern,ilp,ilp:scip,auto.")
@click.option(
    "--time-limit", type=float, default=60.0, metavar="SECONDS", help="For each run; 60 by default."
)
@click.option("--out", required=True, metavar="DIR", help="The folder of the study.")
@click.option("--jobs", type=click.IntRange(1, 4096), default=1, metavar="N", help="Runs at once.")
@click.option("--threads", type=int, default=1, metavar="N", help="For each run; 1 by default.")
@options.seed
@click.option("--skip-after-timeout", is_flag=True, help="Skip larger k once a method fails.")
@options.objective
@options.minimize
@options.conditions
@options.reading
@options.scheduler
def bench(
    graphs: tuple[str, ...],
    sizes: str | None,
    methods: str,
    out: str,
    jobs: int,
    scheduler: str | None,
    **given: Any,
) -> int:
    """Run a study: graphs x k x methods.

    The same command resumes it. The exit status is 1 if methods disagree.

    \b
    Example:
      cardcut bench graphs/* -k 1..30 --methods kern,ilp,auto --time-limit 10 --out study
    """
    from cardcut._experiments import store, study, trial

    reading = {key: given.pop(key) for key in arguments.READING}
    asked = {key: given.pop(key) for key in _CONDITIONS}
    settings = {
        "ks": arguments.k_range(_USUAL_SIZES if sizes is None else sizes),
        "methods": _checked_methods(methods),
        **given,
    }
    parse_objective(given["objective"])
    checked_limits(given["time_limit"], 0, given["threads"], given["seed"])
    if not 0 < given["time_limit"] < math.inf:
        raise InputError("the time limit of a study must be above 0 and finite")
    read = {}
    for name, path in _named(graphs):
        conditions = {"graph": path, **reading, **asked}  # which `load` turns into those alone
        read[name] = arguments.load(conditions, name)
        if "constraints" in conditions:
            Question(read[name], **conditions)  # a fault in them would refuse every run
    settings["conditions"] = _described(asked)
    attributes = [limited.name for limited in (*asked["sums"], *asked["each"])]
    if any(isinstance(problem, Model) for problem in read.values()):
        settings |= _model_settings(read, given) | (
            {"ks": [store.ANY_SIZE]} if sizes is None else {}
        )
    plain = {name: underlying_graph(problem) for name, problem in read.items()}
    settings["weighted"] = any(graph.weighted for graph in plain.values())
    settings["graphs"] = {name: trial.content_hash(g, attributes) for name, g in read.items()}
    settings["sizes"] = {name: [g.vertex_count, g.edge_count] for name, g in plain.items()}
    with (
        arguments.cluster(scheduler) as client,
        store.open_study(Path(out), settings) as runs,
        display.status_line() as line,
    ):

        def show(done: int, total: int) -> None:
            if sys.stderr.isatty():
                line(f"{done} of {total} runs  (Ctrl-C stops; the same command resumes)")

        study.run_study(read, settings, conditions, runs, jobs, client, show)
    for method in settings["methods"]:
        counts = Counter(record["status"] for record in runs.records if record["method"] == method)
        click.echo(f"{method}: " + ", ".join(f"{n} {status}" for status, n in counts.most_common()))
    return _alarm(study.disagreements(runs.records, settings["minimize"]))


@click.command(cls=sections.Command)
@click.argument("folder", metavar="DIR")
def report(folder: str) -> int:
    """Write the tables, plots and web page of a study into its folder.

    \b
    Example:
      cardcut report study
    """
    from cardcut._experiments.report import write_report

    files, faults = write_report(Path(folder))
    for file in files:
        click.echo(printable(file))
    return _alarm(faults)


def _model_settings(read: dict[str, Graph | Model], given: dict[str, Any]) -> dict[str, Any]:
    """A study has one sense, by which its methods are compared."""
    if not all(isinstance(problem, Model) for problem in read.values()):
        raise InputError("a study holds either graphs or models")
    senses = {Question(m, given["objective"], given["minimize"]).minimize for m in read.values()}
    if len(senses) > 1:
        raise InputError("some of these models are minimised and some maximised; make two studies")
    return {"objective": "model", "minimize": senses.pop()}


def _described(asked: dict[str, Any]) -> list[str] | None:
    """The conditions as options, for the settings of the study."""
    limits = [
        f"--{flag} {name}={least or ''}..{most or ''}"
        for flag, key in (("sum", "sums"), ("each", "each"))
        for name, least, most in asked[key]
    ]
    return limits + ["--connected"] * asked["connected"] or None


def _checked_methods(text: str) -> list[str]:
    methods = list(dict.fromkeys(text.replace(" ", "").split(",")))
    for method in methods:
        name, _, solver = method.partition(":")
        engine_for(name, solver or None)
    return methods


def _named(paths: tuple[str, ...]) -> list[tuple[str, str]]:
    """Graphs go by their file names, and by their paths where two names are the same."""
    unique = list(dict.fromkeys(map(os.path.normpath, paths)))
    names = Counter(map(os.path.basename, unique))
    return [
        (path if names[os.path.basename(path)] > 1 else os.path.basename(path), path)
        for path in unique
    ]


def _alarm(faults: list[str]) -> int:
    for fault in faults:
        click.echo(f"cardcut: METHODS DISAGREE on {printable(fault)}", err=True)
    return DISAGREEMENT if faults else 0


COMMANDS = (bench, report)
