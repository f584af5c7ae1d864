"""Choose a set from a graph, a quadratic model or points, and prove it best."""

import importlib
from typing import TYPE_CHECKING, Any

from cardcut._version import __version__

if TYPE_CHECKING:
    from cardcut._api.optima import optima
    from cardcut._api.plotting import plot, plot_profile
    from cardcut._api.profile import profile
    from cardcut._api.quotas import quotas
    from cardcut._api.solve import decide, evaluate, solve
    from cardcut._api.verify import verify
    from cardcut._constraint import Constraint
    from cardcut._errors import Infeasible, InputError, InputWarning
    from cardcut._formats import read_graph
    from cardcut._formats.problems import read_model
    from cardcut._graph import Graph
    from cardcut._quadratic.model import Model
    from cardcut._result import Decision, Interrupted, Progress, Result, Status, Verification

# Names load on first use, so that the command can set up NumPy before importing it.
_HOMES = {
    "_constraint": ("Constraint",),
    "_errors": ("Infeasible", "InputError", "InputWarning"),
    "_formats": ("read_graph",),
    "_formats.problems": ("read_model",),
    "_graph": ("Graph",),
    "_quadratic.model": ("Model",),
    "_api.plotting": ("plot", "plot_profile"),
    "_api.optima": ("optima",),
    "_api.profile": ("profile",),
    "_api.quotas": ("quotas",),
    "_result": ("Decision", "Interrupted", "Progress", "Result", "Status", "Verification"),
    "_api.solve": ("decide", "evaluate", "solve"),
    "_api.verify": ("verify",),
}
__all__ = [
    "Constraint",
    "Decision",
    "Graph",
    "Infeasible",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Model",
    "Progress",
    "Result",
    "Status",
    "Verification",
    "__version__",
    "decide",
    "evaluate",
    "optima",
    "plot",
    "plot_profile",
    "profile",
    "quotas",
    "read_graph",
    "read_model",
    "solve",
    "verify",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"cardcut.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'cardcut' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
