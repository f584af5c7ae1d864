"""The sections that time solves. Each returns its part of the page, or nothing without its data."""

import csv
import resource
import time
from collections import Counter
from itertools import groupby

from measure import (
    PEERS,
    Case,
    Data,
    Timed,
    better_model,
    graph_at,
    peer,
    seconds,
    solve,
    table,
    times_faster,
)

import cardcut


def _count(runs: list[Timed]) -> str:
    return f"{sum(run.proved for run in runs)} of {len(runs)} proved"


def _shortfall(cases: list[Case], runs: list[Timed]) -> str:
    known = [
        (int(c.row["best"]), r.result.value) for c, r in zip(cases, runs, strict=True) if c.row
    ]
    if not known:
        return ""
    worst, better = max(1 - value / best for best, value in known), sum(v > b for b, v in known)
    return f" At worst {max(worst, 0):.2%} below the best known value; above it on {better}."


def small_k(data: Data) -> str:
    cases = data.cases("small-k", range(1, 31))
    runs = [solve(case, 10) for case in cases]
    total = f"k = 1 to 30: {_count(runs)} in {seconds(sum(run.seconds for run in runs))} together."
    rows = []
    for case in (case for case in cases if case.k == 30):
        first, thesis = solve(case, 30), peer(case, "highs", "ilp", 30)
        again = sorted((solve(case, 30) for _ in range(9)), key=lambda t: t.seconds)[4]
        others = [better_model(case, s, 30, thesis if s == "highs" else None) for s in PEERS]
        fastest = min(others, key=lambda t: t.seconds)
        rows.append((case.path.name, first, again, thesis, *others, fastest))
    if not rows:
        return total
    _, first, again, *theirs = zip(*rows, strict=True)
    ratios = [
        (f"**times faster, {name}**", "", "", *(times_faster(ours, column) for column in theirs))
        for name, ours in (("first", first), ("again", again))
    ]
    head = ["k = 30", "first", "again", "HiGHS, thesis's ILP", *PEERS.values(), "fastest MIP"]
    return f"{total}\n\n{table(head, [*rows, *ratios])}"


def any_k(data: Data) -> str:
    cases = data.cases("any-k", (50, 100, 200, 500))
    runs = [solve(case, 10) for case in cases]
    pairs = [(r, peer(c, "highs", "ilp", 10)) for c, r in zip(cases, runs, strict=True) if r.proved]
    both = [pair for pair in pairs if pair[1].proved]
    ratio = times_faster([ours for ours, _ in both], [theirs for _, theirs in both])
    return (
        f"One thread, 10 s each: {_count(runs)}.{_shortfall(cases, runs)} Of those proved, HiGHS "
        f"on the thesis's ILP proves {len(both)} in 10 s; on these cardcut is {ratio} times faster."
    )


def any_k_longer(data: Data) -> str:
    cases = data.cases("any-k", (50, 100, 200, 500))
    runs = [solve(case, 60, threads=2) for case in cases]
    rows = [
        (case.path.name, case.k, run.result.value, run.result.bound, f"{run.result.gap:.2%}")
        for case, run in zip(cases, runs, strict=True)
        if not run.proved
    ]
    open_ones = table(["left open", "k", "value", "bound", "gap"], rows)
    return f"Two threads, 60 s each: {_count(runs)}.\n\n{open_ones}"


def gset(data: Data) -> str:
    if not (cases := data.suite("gset")):
        return ""
    runs = [solve(case, 10) for case in cases]
    rows = [
        (case.path.name, case.k, run.result.value, run, "" if run.proved else solve(case, 60))
        for case, run in zip(cases, runs, strict=True)
    ]
    head = ["graph", "k", "value in 10 s", "10 s", "60 s"]
    return f"{table(head, rows)}\n\n{_shortfall(cases, runs).strip()}"


def dense(data: Data) -> str:
    rows, ours, theirs = [], 0.0, 0.0
    for case in data.suite("dense"):
        run, listed = solve(case, 600), (case.row or {}).get("biqcrunch_seconds")
        if listed:
            ours, theirs = ours + run.seconds, theirs + float(listed)
        others = [better_model(case, solver, 10) for solver in PEERS]
        rows.append((case.path.name, case.k, run, f"{listed} s" if listed else "-", *others))
    for path in data.named("jazz.graph") if rows else ():
        case = Case(path, 50)
        rows.append(
            (path.name, 50, solve(case, 600), "-", *(better_model(case, s, 10) for s in PEERS))
        )
    total = ("**those BiqCrunch proves**", "", seconds(ours), seconds(theirs), "", "", "")
    head = ["graph", "k", "cardcut", "BiqCrunch", *PEERS.values()]
    return table(head, [*rows, total]) if rows else ""


def densest(data: Data) -> str:
    names = ("ca-netscience.mtx", "bio-diseasome.mtx", "inf-power.mtx", "CA-GrQc.txt", "jazz.graph")
    ks = (5, 10, 15, 20)
    rows = [
        (path.name, *(solve(Case(path, k), 10, objective="inside") for k in ks))
        for path in data.named(*names)
    ]
    return table(["densest k-subgraph", *(f"k = {k}" for k in ks)], rows) if rows else ""


def profiles(data: Data) -> str:
    def timed(path, known):
        graph, began = graph_at(path), time.perf_counter()
        results = cardcut.profile(graph, threads=1, time_limit=120)
        spent = time.perf_counter() - began
        if any(results[case.k].value != int(case.row["best"]) for case in known):
            raise SystemExit(f"WRONG: the profile of {path}")
        return sum(result.status == "optimal" for result in results.values()), len(results), spent

    known = [
        timed(path, list(group))
        for path, group in groupby(data.suite("profiles"), lambda c: c.path)
    ]
    rows = (
        [(f"{len(known)} graphs with known profiles", *map(sum, zip(*known, strict=True)))]
        if known
        else []
    )
    rows += [
        (path.name, *timed(path, []))
        for path in data.named("rt-twitter-copen.mtx", "inf-power.mtx")
    ]
    cells = [(name, f"{proved} of {count}", seconds(spent)) for name, proved, count, spent in rows]
    memory = f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB."
    return f"{table(['every k', 'proved', 'time'], cells)}\n\n{memory}" if rows else ""


def published(data: Data) -> str:
    cases, logged = data.cases("small-k", range(1, 31)), {}
    if (path := data.graphs.parent / "thesis" / "published-runs.csv").exists():
        rows = csv.DictReader(path.read_text().splitlines())
        logged = {(row["graph"], int(row["k"])): int(row["value"]) for row in rows}
    runs = {
        method: [solve(case, 10, method=method) for case in cases]
        for method in ("cont", "satneed", "kern")
    }
    for case, *three in zip(cases, *runs.values(), strict=True):
        for run in three:
            if run.proved and run.result.value != logged.get(
                (case.path.name, case.k), run.result.value
            ):
                raise SystemExit(f"WRONG: {case} differs from the thesis's log")
    common = [all(run.proved for run in three) for three in zip(*runs.values(), strict=True)]
    names, lines = ("nodes", "bound_prunes", "satisfactory", "needless"), []
    for method, results in runs.items():
        totals: Counter[str] = Counter()
        for run in (run for run, wanted in zip(results, common, strict=True) if wanted):
            totals.update({name: run.result.stats.get(name, 0) for name in names})
        lines.append((f"`{method}`", _count(results), *(f"{totals[name]:,}" for name in names)))
    note = f"The counters are sums over the {sum(common)} instances that all three prove."
    return f"{table(['10 s each', '', *names], lines)}\n\n{note}"
