"""Measure cardcut and its peers, and rewrite the figures of docs/benchmarks.md and docs/thesis.md.

    python benchmarks/run.py FOLDER_OF_GRAPHS [--only small_k dense ...] [--peer NAME=COMMAND ...]

Suites of instances with known values are taken from the folder `suites` beside the graphs. Without
them, every graph of the folder is used, and sections about particular graphs stay as they are.
Several runs may write to one page at the same time.
"""

import argparse
import fcntl
import multiprocessing
import re
import shlex
import shutil
import time
from pathlib import Path

import ablation
import certifying
import conditions
import long_proofs
import mip
import peers
import points
import processes
import quadratic
import sizes
import suites
import thesis_methods
import thesis_questions
from measure import Data, seconds

from cardcut._experiments.trial import machine

PAGES = [processes.ROOT / "docs" / name for name in ("benchmarks.md", "thesis.md")]


def hardware(_data: Data) -> str:
    hardware, versions = machine().values()
    packages = ", ".join(f"{name} {version}" for name, version in versions.items())
    return f"{hardware['processor']}, {hardware['cores']} cores, {hardware['system']}; {packages}."


SECTIONS = {
    section.__name__: section
    for section in (
        hardware,
        suites.small_k,
        suites.any_k,
        suites.gset,
        suites.large,
        suites.structured,
        suites.dense,
        suites.max_cut,
        suites.gset_large,
        suites.bisection,
        suites.delaunay,
        suites.densest,
        suites.k_cluster,
        suites.diversity,
        points.points,
        quadratic.qubo,
        quadratic.independent_set,
        quadratic.mittelmann,
        conditions.constrained,
        conditions.connected,
        conditions.knapsack,
        conditions.knapsack_large,
        conditions.qplib_linear,
        ablation.ablation,
        certifying.certificates,
        certifying.certified_meshes,
        sizes.ranges,
        sizes.profiles,
        mip.small_k_mip,
        mip.any_k_mip,
        mip.dense_mip,
        processes.command,
        long_proofs.long_proofs,
        processes.scale,
        thesis_methods.published,
        thesis_methods.study,
        thesis_questions.neighbourhoods,
        thesis_questions.kernels,
    )
}


def _block(name: str) -> re.Pattern[str]:
    return re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)


def _rewrite(page: Path, name: str, text: str) -> None:
    """Under a lock, and from the page as it is now, since another run may have changed it."""
    with page.open("r+", encoding="utf-8") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        changed = _block(name).sub(lambda match: f"{match[1]}{text}\n{match[2]}", file.read())
        file.seek(0)
        file.write(changed)
        file.truncate()


def _has_block(page: Path, name: str) -> bool:
    with page.open(encoding="utf-8") as file:
        fcntl.flock(file, fcntl.LOCK_SH)
        return bool(_block(name).search(file.read()))


def _measure(name: str, data: Data, page: Path) -> None:
    began, text = time.perf_counter(), SECTIONS[name](data)
    heading = f"## {name} ({seconds(time.perf_counter() - began)})"
    print(f"\n{heading}\n\n{text or 'skipped: its graphs are not in the folder'}", flush=True)
    if text:
        _rewrite(page, name, text)


def _peer(text: str) -> tuple[str, str]:
    name, _, command = text.partition("=")
    if name not in peers.NAMES or not command.strip():
        names = ", ".join(peers.NAMES)
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=COMMAND with one of {names}")
    if not shutil.which(program := shlex.split(command)[0]):
        raise argparse.ArgumentTypeError(f"there is no program {program!r}")
    return name, command


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("graphs", type=Path)
    parser.add_argument(
        "--only", nargs="+", choices=SECTIONS, default=list(SECTIONS), metavar="SECTION"
    )
    parser.add_argument("--page", type=Path, nargs="+", default=PAGES, help="other pages to write")
    parser.add_argument("--peer", type=_peer, action="append", default=[], metavar="NAME=COMMAND")
    arguments = parser.parse_args()
    pages = {}
    for name in arguments.only:
        try:
            pages[name] = next(page for page in arguments.page if _has_block(page, name))
        except StopIteration:
            parser.error(f"no page has the lines <!-- {name} --> and <!-- end -->")
        except OSError as error:
            parser.error(str(error))
    graphs, failed = arguments.graphs, []
    for name, page in pages.items():  # a fresh process each, so that none gains from another
        data = Data(graphs, graphs.resolve().parent / "suites", page.parent, dict(arguments.peer))
        process = multiprocessing.get_context("spawn").Process(
            target=_measure, args=(name, data, page)
        )
        process.start()
        process.join()
        if process.exitcode:
            failed.append(name)
    if failed:
        raise SystemExit(f"these sections failed and keep their old figures: {', '.join(failed)}")


if __name__ == "__main__":
    main()
