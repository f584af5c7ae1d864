"""GraphML. Nodes go by their ids; nested graphs are flattened."""

from cardcut._formats.attributed.markup import Reader
from cardcut._formats.text.source import LineError, Source
from cardcut._graph.edges import Edges


class _GraphML(Reader):
    root = "graphml"

    def element(self, name: str, attributes: dict[str, str], text: str) -> None:
        parent, above = self.path[-1] if self.path else ("", {})
        if name == "data" and parent in self.names and text.strip():
            key = attributes.get("key", "")
            above[" " + key] = text.strip()
        elif name == "edge" and parent == "graph":
            usual = "false" if above.get("edgedefault", "").lower() == "undirected" else "true"
            undirected = attributes.get("directed", usual).lower() in ("false", "0")
            ends = attributes.get("source"), attributes.get("target")
            self.found.edge(*ends, self._values(name, attributes), self.line, undirected)
        elif name == "node" and parent == "graph":
            self.found.node(attributes.get("id"), self._values(name, attributes), self.line)
        elif name == "default" and parent == "key":
            above[" default"] = text.strip()
        elif name == "key":
            self._declare(attributes)
        elif name == "nodelabel" and (text := (attributes.get(" text", "") or text).strip()):
            node = next((found for kind, found in reversed(self.path) if kind == "node"), {})
            node.setdefault("label", text)  # yEd keeps the visible name among its graphics
        elif name == "hyperedge":
            raise LineError("hyperedges cannot be read as a simple graph", self.line)

    def _declare(self, key: dict[str, str]) -> None:
        known_as = key.get("attr.name", key.get("id", ""))
        for kind in self.names:
            if key.get("for", "all") in (kind, "all"):
                self.names[kind][key.get("id", "")] = known_as
                if key.get(" default"):  # NetworkX writes one key for each type of value
                    self.defaults[kind].setdefault(known_as, key[" default"])

    def _values(self, kind: str, element: dict[str, str]) -> dict[str, str]:
        values, names = self.defaults[kind].copy(), self.names[kind]
        for key, value in element.items():  # the XML attributes come first, so data wins
            if key[0] == " ":
                values[names.get(key[1:], key[1:])] = value
            elif value:
                values[key] = value
        return values


def read(source: Source) -> Edges:
    return _GraphML(source).parse().edges()
