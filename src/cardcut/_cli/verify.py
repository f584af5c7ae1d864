"""The command that checks a certificate."""

from typing import TYPE_CHECKING, Any

import click

from cardcut._api.sizes import sizes_text
from cardcut._cli import arguments, display, options, sections
from cardcut._errors import printable
from cardcut._graph import Graph
from cardcut._quadratic.model import Model
from cardcut._result import Verification, relative_gap

if TYPE_CHECKING:
    from cardcut._checker.claim import Claim
    from cardcut._constraint import Constraint

DOES_NOT_HOLD = 1  # the exit status


@click.command(cls=sections.Command)
@options.graph
@click.argument("file")
@options.directed
@options.reading
@options.as_json
def verify(file: str, as_json: bool, **given: Any) -> int:
    """Check a certificate from solve --certificate.

    The graph is read with weights and directions if the certificate has them. The exit status is
    0 if the certificate holds, 1 if it does not, and 2 if a file cannot be read.

    \b
    Example:
      cardcut verify network.mtx proof.cert
    """
    from cardcut._api.verify import verified
    from cardcut._checker.reading import Invalid

    def graph_for(claim: "Claim") -> Graph | Model:
        given["weighted"] |= claim.weighted
        given["directed"] |= claim.directed
        return arguments.load(given | {"strict": False})

    try:
        proved = verified(file, graph_for)
    except Invalid as error:
        if as_json:
            display.print_json({"holds": False, "reason": str(error)})
        else:
            display.print_fields({"verdict": "does not hold", "reason": printable(error)})
        return DOES_NOT_HOLD
    if as_json:
        display.print_json({"holds": True, **_json_fields(proved)})
    else:
        display.print_fields(_fields(proved))
    return 0


def _json_fields(proved: Verification) -> dict[str, Any]:
    objective = proved.objective
    constraints = [
        {"coefficients": list(row.coefficients.items()), "least": row.least, "most": row.most}
        for row in proved.constraints
    ]
    return vars(proved) | {
        "constraints": constraints,
        "sizes": [proved.sizes[0], proved.sizes[-1]],
        "objective": objective if isinstance(objective, float) else str(objective),
        "bonus": list(proved.bonus.items()),
    }


def _fields(proved: Verification) -> dict[str, str]:
    """All that the certificate assumes is shown, since it could ask another question than meant."""
    aim = "minimise" if proved.minimize else "maximise"
    kinds = "directed " * proved.directed + "weighted " * proved.weighted
    kinds = "" if proved.objective in ("qubo", "ising") else kinds
    name = proved.objective if isinstance(proved.objective, str) else f"α = {proved.objective}"
    verdict = "the set is optimal" if proved.optimal else "no set passes the bound"
    gap = display.percent(relative_gap(proved.value, proved.bound))
    bonus = [f"{label}: {number}" for label, number in proved.bonus.items()]
    assumed = {"include": proved.include, "exclude": proved.exclude, "bonus": bonus}
    return {
        "verdict": f"holds: {verdict}",
        "question": f"{aim} {kinds}{name}, k = {sizes_text(proved.sizes)}",
        # A lone vertex with an empty label must not look like no vertex.
        **{key: display.vertex_list(items) or '""' for key, items in assumed.items() if items},
        **{f"sum {at}": _sum_text(row) for at, row in enumerate(proved.constraints, 1)},
        "value": str(proved.value),
        "bound": str(proved.bound) if proved.optimal else f"{proved.bound} (gap {gap})",
        "vertices": display.vertex_list(proved.vertices),
    }


def _sum_text(row: "Constraint") -> str:
    terms = display.vertex_list(f"{label}: {number}" for label, number in row.coefficients.items())
    return f"{row.least}..{row.most} of {terms}"


COMMANDS = (verify,)
