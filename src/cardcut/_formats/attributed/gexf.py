"""GEXF. Nodes go by their ids; times and hierarchy are ignored."""

from cardcut._formats.attributed.markup import Reader
from cardcut._formats.text.source import Source
from cardcut._graph.edges import Edges


class _GEXF(Reader):
    root = "gexf"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.changing: set[str] = set()  # the attributes that an edge has several values of

    def element(self, name: str, attributes: dict[str, str], text: str) -> None:
        parent, above = self.path[-1] if self.path else ("", {})
        if name == "attvalue" and len(self.path) > 1 and self.path[-2][0] in self.names:
            kind, owner = self.path[-2]
            key = attributes.get("for", attributes.get("id", ""))
            title, value = self.names[kind].get(key, key), attributes.get("value", "")
            if kind == "edge" and owner.get(" " + title, value) != value:
                self.changing.add(title.lower())
            owner[" " + title] = value
        elif name == "edge":
            graph = next((found for kind, found in self.path if kind == "graph"), {})
            kind = attributes.get("type", graph.get("defaultedgetype", "undirected"))
            ends = attributes.get("source"), attributes.get("target")
            values = self._values(name, attributes)
            self.found.edge(*ends, values, self.line, kind.lower() != "directed")
        elif name == "node":
            self.found.node(attributes.get("id"), self._values(name, attributes), self.line)
        elif name == "default" and parent == "attribute":
            above[" default"] = text.strip()
        elif name == "attribute" and (kind := above.get("class", "")) in self.names:
            key = attributes.get("id", "")  # Gephi calls dynamic weights "weight" and "Weight"
            title = attributes.get("title", key)
            title = self.names[kind][key] = key if key == title.lower() == "weight" else title
            if attributes.get(" default"):
                self.defaults[kind][title] = attributes[" default"]

    def _values(self, kind: str, element: dict[str, str]) -> dict[str, str]:
        """An XML attribute, such as `weight` or `label`, wins over a declared one of its name."""
        given = {key.lstrip(): value for key, value in reversed(element.items()) if value}
        return self.defaults[kind] | given if self.defaults[kind] else given


def read(source: Source) -> Edges:
    edges = (reader := _GEXF(source)).parse().edges()
    if source.weighted and str(source.weight_column or "weight").lower() in reader.changing:
        source.doubts.append("weights change over time; took each edge's last, so export one time")
    return edges
