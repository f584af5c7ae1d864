import json
import os
import re
import select
import signal
import subprocess

import pytest
from support import COMMAND, EXAMPLE, UNDECIDED_TARGET, command

import cardcut
from cardcut._cli.app import cardcut as command_group


def test_solve_prints_the_answer_and_notes_apart(cli):
    status, out, err = cli("solve", EXAMPLE, "-k", 1)
    assert status == 0
    assert out.startswith("value     36\nstatus    optimal\n")
    assert out.endswith("vertices  Valjean\n")
    assert err == "note: ignored the weights (--weighted uses them)\n"


def test_json_has_the_fields_of_the_result(cli):
    answer = json.loads(cli("solve", EXAMPLE, "-k", 3, "--weighted", "--json")[1])
    result = cardcut.solve(EXAMPLE, 3, weight=True)
    assert set(answer) == {"format_version", "k", *vars(result)}
    assert (answer["value"], answer["vertices"]) == (result.value, list(result.vertices))


@pytest.mark.parametrize(("target", "status", "word"), [(36, 0, "yes"), (36.5, 1, "no")])
def test_decide(cli, target, status, word):
    outcome = cli("decide", EXAMPLE, "-k", 1, "--target", target)
    assert (outcome[0], outcome[1].split()[1]) == (status, word)


def test_undecided(cli, hard_file):
    assert (
        cli("decide", hard_file, "-k", 150, "--target", UNDECIDED_TARGET, "--time-limit", 0.1)[0]
        == 3
    )


def test_printed_vertices_can_be_passed_back(cli, write):
    path = write("g.csv", 'source,target\nNew York,"Doe, J"\n"Doe, J",7\n7,"a""b"\n')
    listed = cli("solve", path, "-k", 3, "--exclude", "7")[1].split("vertices")[1].strip()
    assert cli("evaluate", path, listed)[1] == "2\n"
    assert cli("evaluate", path, f"@{write('set', 'Doe, J' + chr(10) + '7')}")[1] == "2\n"
    assert cli("solve", path, "-k", 3, "--start", listed)[0] == 0


def test_info(cli):
    answer = json.loads(cli("info", EXAMPLE, "--json")[1])
    assert (answer["vertices"], answer["edges"], answer["format"]) == (77, 254, "csv")
    assert "ignored the weights" in answer["notes"][0]


def test_control_characters_never_reach_the_terminal(cli, write):
    path = write("g.txt", "\x1b[2Jevil b\n\x1b[2Jevil \x9bc\n")
    for arguments in (
        ["solve", "-k", 3],
        ["info"],
        ["evaluate", "\x1b[1m"],
        ["solve", "-k", "\x1b"],
    ):
        _, out, err = cli(arguments[0], path, *arguments[1:])
        assert (out + err).replace("\n", "").isprintable()
        assert "\\x1b" in out + err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.txt", "-k", 1], "absent.txt: no such file"),
        (["solve", EXAMPLE.parent, "-k", 1], "is a directory"),
        (["solve", EXAMPLE, "-k", 99], "k is 99"),
        (["solve", EXAMPLE], "a graph needs -k"),
        (["solve", EXAMPLE, "-k", 2, "--include", "Nobody"], "no vertex 'Nobody'"),
        (["solve", EXAMPLE, "-k", 2, "--format", "jpeg"], "unknown format"),
        (["decide", EXAMPLE, "-k", 2, "--target", "nan"], "must be a number"),
        (["export", EXAMPLE, "-k", 2, "-o", "absent/model.lp"], "does not exist"),
        (["export", EXAMPLE, "-k", 2, "-o", EXAMPLE], "this is the graph file"),
    ],
)
def test_bad_input_gets_one_message(cli, arguments, message):
    status, out, err = cli(*arguments)
    (line,) = [line for line in err.splitlines() if not line.startswith("note: ")]
    assert (status, out) == (2, "")
    assert message in line


def test_version_and_help(cli):
    assert cardcut.__version__ in cli("--version")[1]
    assert "cardcut solve network.mtx" in cli("solve", "--help")[1]


@pytest.mark.parametrize("name", command_group.commands)
def test_help_shows_each_option_once_under_a_heading(cli, name):
    text = cli(name, "--help")[1]
    flags = [p.opts[0] for p in command_group.commands[name].params if p.opts[0].startswith("-")]
    assert sorted(re.findall(r"^  (-[\w-]+)", text, re.MULTILINE)) == sorted([*flags, "-h"])
    assert text.partition("\nOptions:\n")[2].count("\n") == 1


def test_standard_input():
    assert command("evaluate", "-", "2", input="1 2\n2 3\n").stdout == "2\n"


@pytest.mark.parametrize("method", ["auto", "kern", "ilp"])
def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best_set(hard_file, method):
    ours, theirs = pytest.importorskip("pty").openpty()
    words = [*COMMAND, "solve", hard_file, "-k", "150", "--json", "--method", method]
    with subprocess.Popen(
        [*words, "--time-limit", "60"],
        stdout=subprocess.PIPE,
        stderr=theirs,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "100"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        shown = b""
        while b"bound" not in shown and select.select([ours], [], [], 30)[0]:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate(timeout=30)[0])
    assert b"bound" in shown
    assert (process.returncode, answer["status"], len(answer["vertices"])) == (
        130,
        "interrupted",
        150,
    )
