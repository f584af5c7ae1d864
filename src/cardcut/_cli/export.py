"""The export command."""

from typing import Any

import click

from cardcut._api.question import Question
from cardcut._cli import arguments, display, options, outputs, sections

_HARMLESS_ROUNDING = 1e-9  # of a weight: less than solvers' own tolerances


@click.command(cls=sections.Command)
@options.graph
@options.k
@click.option("-o", "--output", required=True, metavar="FILE", help="Ending in .lp or .mps.")
@click.option(
    "--model",
    type=click.Choice(["ilp", "ilp-compact"]),
    default="ilp",
    metavar="NAME",
    help="ilp, the thesis's model (default), or ilp-compact.",
)
@click.option(
    "--minimizing-form",
    is_flag=True,
    help="Write a maximum as the minimum of its negative. GLPK and CBC need this for MPS.",
)
@options.question
@options.reading
def export(k: int | None, output: str, model: str, minimizing_form: bool, **given: Any) -> None:
    """Write the problem as an integer program.

    FILE.labels.json says which vertex each variable x1, x2, ... stands for.

    \b
    Example:
      cardcut export network.mtx -k 30 -o model.lp
    """
    from cardcut._api.export import write_model

    outputs.check_path(output, outputs.inputs_of(given))
    problem = arguments.load(given)
    size, question = arguments.size(k, problem), Question(problem, **given)
    written = write_model(question, size, output, model == "ilp-compact", minimizing_form)
    display.note(f"wrote {output} and {written.labels_path}")
    if written.negated:
        display.note("the model's optimum is minus the value of the best set")
    if written.rounding > _HARMLESS_ROUNDING:
        display.note(
            f"the weights have too many digits, and are rounded by up to {written.rounding:.2g} "
            "each; the model's optimum may not be the graph's"
        )
    if written.widened:
        display.note(
            "the constraints have too many digits, and are rounded outwards; "
            "the model may allow sets that miss a limit very narrowly"
        )
    if not written.portable:
        display.note(
            "this MPS file maximises, which GLPK refuses and CBC takes for minimising; "
            "add --minimizing-form, or write an .lp file"
        )


COMMANDS = (export,)
