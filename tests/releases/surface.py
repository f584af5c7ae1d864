"""What a release promises, as data: its public names and flags, and what it stores and prints.

To pin a release, install it and run, from the root of the checkout:

    python tests/releases/surface.py tests/releases/VERSION
"""

import dataclasses
import enum
import inspect
import json
import pickle
import subprocess
import sys
from pathlib import Path

import cardcut
from cardcut._cli.app import cardcut as command_group

EXAMPLE = "examples/les-miserables.csv"
MODEL = "examples/toy.qubo"
POINTS = ["examples/cities.csv", "--points", "--columns", "latitude,longitude"]
STAFF = "examples/staff.csv"
BUDGET = ["--attributes", "examples/staff-attributes.csv", "--sum", "cost=..148"]
JSON_COMMANDS = {
    "solve": ["solve", EXAMPLE, "-k", "3", "--weighted"],
    "decide-yes": ["decide", EXAMPLE, "-k", "1", "--target", "36"],
    "decide-no": ["decide", EXAMPLE, "-k", "3", "--target", "72"],
    "profile": ["profile", EXAMPLE, "-k", "0..3"],
    "evaluate": ["evaluate", EXAMPLE, "Valjean", "Javert"],
    "info": ["info", EXAMPLE],
    "solve-all": ["solve", EXAMPLE, "-k", "3", "--all"],
    "solve-model": ["solve", MODEL],
    "info-model": ["info", MODEL],
    "solve-points": ["solve", *POINTS, "-k", "4", "--objective", "inside"],
    "solve-budget": ["solve", STAFF, "-k", "any", *BUDGET],
    "verify": ["verify", EXAMPLE, "tests/releases/0.2.0/proof.cert"],
}
# A sample of each version of each stored format, by the name of its file.
STUDIES = {
    "study": [EXAMPLE, "-k", "1..3", "--methods", "kern,auto", "--time-limit", "30"],
    "study-2": [MODEL, "-k", "1..3", "--methods", "ilp,auto"],
    "study-3": [STAFF, "-k", "1..3", "--methods", "ilp,auto", *BUDGET],
}
CERTIFICATES = {  # the input, and the question
    "proof.cert": ([EXAMPLE], ["-k", "20"]),
    "proof-2.cert": ([EXAMPLE, "--format", "ising"], ["-k", "4"]),
    "proof-3.cert": ([STAFF], ["-k", "any", *BUDGET]),
    "proof-4.cert": (["tests/releases/mesh.s6"], ["-k", "50%", "--minimize"]),
}
EXPORTS = {
    "model.lp.labels.json": [EXAMPLE, "-k", "4", "--include", "Napoleon", "--exclude", "Myriel"],
    "model-2.lp.labels.json": [MODEL],
}
CHECKPOINTED = ["tests/releases/dense.g6", "-k", "18", "--method", "branch-and-bound"]
CHECKPOINTED_OPTIMUM = 238


def parameters(function):
    """Each as its name, its kind and the text of its default (None if it is required)."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def describe(thing):
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        return {"parameters": parameters(thing)}
    if not inspect.isclass(thing):
        return {}
    if issubclass(thing, enum.Enum):
        return {"values": {member.name: member.value for member in thing}}
    members = {name: describe(getattr(thing, name)) for name in vars(thing) if name[0] != "_"}
    description = {"bases": [base.__name__ for base in thing.__mro__], "members": members}
    if dataclasses.is_dataclass(thing):
        description["parameters"] = parameters(thing)
    return description


def public_names():
    return {name: describe(getattr(cardcut, name)) for name in cardcut.__all__}


def command_flags():
    """Per command and flag or argument, what a caller must know about it."""
    return {
        name: {
            flag: {"required": p.required, "switch": getattr(p, "is_flag", False)}
            for p in command.params
            for flag in (*p.opts, *p.secondary_opts)
        }
        for name, command in command_group.commands.items()
    }


def stored_objects():
    graph = cardcut.read_graph(EXAMPLE, weighted=True)
    model = cardcut.read_model(MODEL)
    return {
        "graph": graph,
        "result": cardcut.solve(graph, 3),
        "decision-yes": cardcut.decide(graph, 1, 158),
        "decision-no": cardcut.decide(graph, 1, 159),
        "model": model,
        "model-result": cardcut.solve(model),
        "points": cardcut.Graph.from_points([(0, 0), (1, 1), (4, 0), (2, 1), (0, 3)]),
    }


def record(folder):
    def run(*words):
        command = [sys.executable, "-m", "cardcut", *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True)

    def save(name, content):
        (folder / name).write_text(json.dumps(content, indent=1) + "\n")

    folder.mkdir(exist_ok=True)
    save("names.json", public_names())
    save("flags.json", command_flags())
    answers = {name: run(*words, "--json") for name, words in JSON_COMMANDS.items()}
    save("json.json", {name: [a.returncode, json.loads(a.stdout)] for name, a in answers.items()})
    for name, thing in stored_objects().items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(thing))
    for name, words in EXPORTS.items():
        model = folder / name.removesuffix(".labels.json")
        run("export", *words, "-o", model)
        model.unlink()
    for name, (given, question) in CERTIFICATES.items():
        run("solve", *given, *question, "--certificate", folder / name).check_returncode()
    for name, words in STUDIES.items():
        run("bench", *words, "--out", folder / name)
        runs = folder / name / "runs.jsonl"
        runs.write_text("".join(runs.read_text().splitlines(keepends=True)[:3]))  # half of them
    (checkpoint := folder / "search.checkpoint").unlink(missing_ok=True)
    limits = "--threads", "1", "--time-limit", "0.2"
    stopped = run("solve", *CHECKPOINTED, *limits, "--checkpoint", checkpoint, "--json")
    assert json.loads(stopped.stdout)["status"] == "time_limit", "open nodes must be left"


if __name__ == "__main__":
    record(Path(sys.argv[1]))
