"""The group of commands, and the one place where failures become messages and exit statuses."""

import io
import sys

import click

from cardcut._cli import experiments, export, profile, questions, streams, verify
from cardcut._cli.display import BAD_INPUT, INFEASIBLE, INTERRUPTED, NO_SET_IN_TIME, plain_warnings
from cardcut._errors import Infeasible, InputError, NoSetInTime, printable
from cardcut._version import __version__


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="cardcut")
def cardcut() -> None:
    """Choose a set from a graph, a quadratic model or points, and prove it best.

    \b
    Examples:
      cardcut solve network.mtx -k 30
      cardcut solve model.qubo
      cardcut solve items.csv --points -k 10 --objective inside
      cardcut profile network.csv -k 1..50 --plot curve.png
      cardcut info network.gml

    cardcut COMMAND --help shows a command's options.
    """


for module in (questions, verify, profile, export, experiments):
    for command in module.COMMANDS:
        cardcut.add_command(command)


def run(arguments: list[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with plain_warnings():
            status = cardcut.main(arguments, "cardcut", standalone_mode=False)
        streams.finish()
        return status or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return BAD_INPUT
    except click.ClickException as error:
        return _fail(" ".join(error.format_message().split("\n")))
    except click.Abort:
        return INTERRUPTED
    except Infeasible as error:
        return _fail(str(error), INFEASIBLE)
    except NoSetInTime as error:
        return _fail(str(error), NO_SET_IN_TIME)
    except (InputError, OSError) as error:
        path, cause = getattr(error, "filename", None), getattr(error, "strerror", None)
        return _fail(f"{path}: {cause}" if path and cause else str(error))
    except MemoryError:
        return _fail("there is not enough memory for this graph")


def _fail(message: str, status: int = BAD_INPUT) -> int:
    click.echo(f"cardcut: {printable(message)}", err=True)
    return status
