"""The slow sections, which put cardcut beside the MIP solvers."""

from measure import Case, Data, Timed, solve, table, times_faster

SOLVERS = {"highs": "HiGHS", "scip": "SCIP", "cpsat": "CP-SAT"}
DENSE_STRIDE = 4  # of the dense instances, each of which takes the MIP solvers up to a minute


def _on_model(case: Case, solver: str, model: str, limit: float) -> Timed:
    """The solver's own seconds, without building the model; the limit if it does not finish."""
    timed = solve(case, limit, method=model, solver=solver)
    return timed._replace(seconds=timed.result.stats["solver_seconds"] if timed.proved else limit)


def _better_model(case: Case, solver: str, limit: float, thesis: Timed | None = None) -> Timed:
    compact = _on_model(case, solver, "ilp-compact", limit)
    if thesis is None:  # it need not run for longer than the other took
        thesis = _on_model(case, solver, "ilp", min(limit, 2 * compact.seconds + 3))
    return min(
        compact, thesis, key=lambda timed: (not timed.proved, timed.result.gap, timed.seconds)
    )


def small_k_mip(data: Data) -> str:
    rows = []
    for case in (case for case in data.cases("small-k", [30]) if case.k == 30):
        first, thesis = solve(case, 30), _on_model(case, "highs", "ilp", 30)
        again = sorted((solve(case, 30) for _ in range(9)), key=lambda t: t.seconds)[4]
        others = [_better_model(case, s, 30, thesis if s == "highs" else None) for s in SOLVERS]
        fastest = min(others, key=lambda t: t.seconds)
        rows.append((case.name, first, again, thesis, *others, fastest))
    if not rows:
        return ""
    _, first, again, *theirs = zip(*rows, strict=True)
    ratios = [
        (f"**times faster, {name}**", "", "", *(times_faster(ours, column) for column in theirs))
        for name, ours in (("first", first), ("again", again))
    ]
    head = ["k = 30", "first", "again", "HiGHS, thesis's ILP", *SOLVERS.values(), "fastest MIP"]
    return table(head, [*rows, *ratios])


def any_k_mip(data: Data) -> str:
    runs = (solve(case, 10) for case in data.cases("any-k", (50, 100, 200, 500)))
    pairs = [(run, _on_model(run.case, "highs", "ilp", 10)) for run in runs if run.proved]
    both = [pair for pair in pairs if pair[1].proved]
    ratio = times_faster([ours for ours, _ in both], [theirs for _, theirs in both])
    return (
        f"Of the {len(pairs)} instances that cardcut proves in 10 s, HiGHS on the thesis's ILP "
        f"proves {len(both)} in 10 s; on these cardcut is {ratio} times faster."
    )


def dense_mip(data: Data) -> str:
    if cases := data.suite("dense"):
        cases += [Case(path, 50) for path in data.named("jazz.graph")]
    rows = [
        (case.name, case.k, solve(case, 60), *(_better_model(case, s, 10) for s in SOLVERS))
        for case in cases[::DENSE_STRIDE]
    ]
    return table(["graph", "k", "cardcut", *SOLVERS.values()], rows)
