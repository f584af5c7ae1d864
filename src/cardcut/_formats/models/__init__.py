"""Files of QUBO and Ising models. Each reader turns a decoded source into `Entries`."""

import importlib
import re
from typing import TYPE_CHECKING

from cardcut._errors import InputError
from cardcut._formats.text.source import Source

if TYPE_CHECKING:
    from cardcut._quadratic.entries import Entries

_READERS = {
    "qbsolv": "counted.read_qbsolv",
    "biqmac": "counted.read_biqmac",
    "orlib": "counted.read_orlib",
    "coo": "table.read_coo",
    "qubo": "table.read",
    "ising": "table.read",
    "bqpjson": "bqpjson.read",
    "qplib": "qplib.read",
    "opb": "opb.read",
    "lp": "lp.read",
}
MODEL_FORMATS = tuple(_READERS)
CONVENTIONS = (
    "--format qubo or ising (each entry counts once), biqmac (entries off the diagonal count "
    "twice) or orlib (likewise, and maximised)"
)
_HEAD_BYTES = 65536
VARTYPE = rb"(?im)^[ \t]*#.*?vartype[ \t]*[:=][ \t]*(\w+)"  # the header of dimod's COO
# A word that the file must hold, so that no pattern is compiled for a graph, and the pattern.
_SIGNATURES = {
    "qbsolv": (b"qubo", rb"(?im)^[ \t]*p[ \t]+qubo[ \t]+\S+([ \t]+\d+){3}"),
    "coo": (b"vartype", VARTYPE),
    "qplib": (b"imize", rb"(?im)^[ \t]*[LDCQ][CBMIG][NBLDCQ]\b.*\s+(min|max)imize\b.*\s+\d+\s"),
    "opb": (b";", rb"\A(?:\s|\*.*)*+(min|max):[^;]*+;"),
    "lp": (b"imize", rb"(?i)\A(?:\s|\\.*)*+(min|max)imize[ \t]*\n\s*[^\s:]+[ \t]*:"),
}
_BQPJSON_KEYS = (b'"variable_domain"', b'"quadratic_terms"')
_SUFFIXES = {".qplib": "qplib", ".opb": "opb", ".lp": "lp", ".bqpjson": "bqpjson"}


def recognise_model(source: Source) -> str | None:
    """The format of a text that says that it is a model. Bare rows of numbers never do."""
    head = bytes(source.data[:_HEAD_BYTES])
    lowered = head.lower()
    for format, (word, pattern) in _SIGNATURES.items():
        if word in lowered and re.search(pattern, head):
            return format
    if head.startswith(b"* #variable="):
        return "opb"
    if b"{" in head and all(key in source.data for key in _BQPJSON_KEYS):
        return "bqpjson"
    return _SUFFIXES.get(source.suffix)


def read_entries(source: Source) -> tuple["Entries", str]:
    """Read a decoded source in the format that it asks for, or else in the one that it states."""
    stated = recognise_model(source)
    format = (source.format or stated or "").partition(":")[0]
    if not format:
        raise InputError(f"the file does not say how its entries count; name that: {CONVENTIONS}")
    if format == "qubo" and stated == "qbsolv":
        format = stated
    module, function = _READERS[format].split(".")
    entries = getattr(importlib.import_module(f"{__name__}.{module}"), function)(source)
    entries.notes[:0], entries.doubts[:0] = source.notes, source.doubts
    return entries, format
