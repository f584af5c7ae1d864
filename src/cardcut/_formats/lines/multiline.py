"""NetworkX's multiline adjacency lists: `vertex degree`, then a line for each neighbour."""

import re

from cardcut._formats.attributed.declared import Declarations
from cardcut._formats.text.source import Source
from cardcut._graph.edges import Edges

_VERTEX = re.compile(r"(.+?)[\s,;|](\d{1,18})")
_NEIGHBOUR = re.compile(r"(.+?)[\s,;|](\{.*\})")
_ATTRIBUTE = re.compile(r"""'([^']+)':\s*['"]?([^,}'"]+)""")


def read(source: Source) -> Edges:
    found, lines = Declarations(source), source.lines(comments="#")
    for line in lines:
        if (vertex := _VERTEX.fullmatch(line.text)) is None:
            expected = "a vertex and its degree, as in a multiline adjacency list"
            raise source.unexpected(expected, line)
        found.node(vertex[1], {}, 0)
        for count in range(degree := int(vertex[2])):
            below = next(lines, None)
            if below is None or (neighbour := _NEIGHBOUR.fullmatch(below.text)) is None:
                raise source.miscount(degree, count, "neighbours", line.start)
            attributes = dict(_ATTRIBUTE.findall(neighbour[2]))
            found.edge(vertex[1], neighbour[1], attributes, 0)
    source.notes.append("read as multiline adjacency lists")
    return found.edges()
