"""Collecting nodes and edges that are declared in any order, with their labels and weights."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping

import numpy as np

from cardcut._errors import InputError, counted, quoted
from cardcut._formats.text.blocks import parse_weight
from cardcut._formats.text.source import LineError, Source, as_labels, is_number
from cardcut._graph.edges import Edges, paced
from cardcut._native.clock import checkpoint

Attributes = Mapping[str, str]
_NAMING = ("name", "label", "title", "shared_name")  # node attributes that usually hold names
_NO_WEIGHTS = {"id", "key", "source", "target"}
_SAMPLE = 100  # edges that are searched for numbers, where no weights are asked for
_PACE = 4096  # nodes or edges between two looks at the time limit


def spelling(name: str, given: Collection[str]) -> str:
    """The attribute with exactly this name, or else the first that differs only in case."""
    return name if name in given else next((k for k in given if k.lower() == name.lower()), name)


class Declarations:
    """`usual_label` is the attribute that names the nodes, if the format has one by custom.

    One attribute gives all weights and one all labels, so both are chosen at the end.
    """

    def __init__(self, source: Source, usual_label: str = "id") -> None:
        self.source = source
        named = source.weight_column
        self._weight_names = ("weight", "value") if named is None else (str(named),)
        self._weight_keys = {name.lower() for name in self._weight_names}
        self._label = usual_label if source.label is None else str(source.label)
        self._numbers: dict[str, int] = {}
        self._first_lines: list[int] = []
        self._declared: set[int] = set()
        self._attributes: dict[str, dict[int, str]] = defaultdict(dict)  # by name and vertex
        self._numeric_attributes: set[str] = set()  # of edges, while no weight has been seen
        self._ends, self._undirected, self._lines = array("i"), array("b"), array("q")
        self._weights: dict[str, dict[int, str]] = defaultdict(dict)  # by attribute and edge
        self._tells_apart = False  # whether those are not all 1

    def node(self, identity: str | None, attributes: Attributes, line: int) -> None:
        vertex = self._number(identity, line, "a node has no id")
        if vertex in self._declared:
            raise LineError(f"the node {quoted(identity)} is declared twice", line)
        self._declared.add(vertex)
        for key, text in attributes.items():
            if key != "id":
                self._attributes[key][vertex] = text
        if vertex % _PACE == 0:
            checkpoint()

    def edge(
        self,
        tail: str | None,
        head: str | None,
        attributes: Attributes,
        line: int,
        undirected: bool = False,
    ) -> None:
        edge, weighted = len(self._undirected), self.source.weighted
        self._ends.append(self._number(tail, line, "an edge has no source"))
        self._ends.append(self._number(head, line, "an edge has no target"))
        self._undirected.append(undirected)
        if weighted:
            self._lines.append(line)
        for key in attributes if weighted or not self._tells_apart else ():
            if key.lower() in self._weight_keys and (text := attributes[key]):
                self._tells_apart = self._tells_apart or text not in ("1", "1.0")
                self._weights[key][edge] = text
        if not self._weights and (weighted or edge < _SAMPLE):
            self._numeric_attributes.update(k for k, v in attributes.items() if is_number(v))
        if edge % _PACE == 0:
            checkpoint()

    def edges(self) -> Edges:
        for identity, vertex in self._numbers.items():
            if vertex not in self._declared and self._declared:
                message = f"an edge names the node {quoted(identity)}, which is not declared"
                raise LineError(message, self._first_lines[vertex])
        names = self._usual_names() if self.source.label is None else self._asked_names()
        tails, heads = np.array(self._ends, np.int32).reshape(-1, 2).T
        edges = Edges(as_labels(names), tails, heads, undirected=np.array(self._undirected, bool))
        edges.attributes = dict(self._attributes)
        others = sorted(key for key in self._numeric_attributes if key.lower() not in _NO_WEIGHTS)
        edges.has_weights = self._tells_apart if self._weights or not others else others[0]
        if self.source.weighted and len(tails):
            edges.weights = self._chosen_weights() if self._weights else self._ones(others)
        return edges

    def _chosen_weights(self) -> list[float]:
        source, weights = self.source, list[float]([1]) * len(self._lines)
        spellings = (spelling(name, self._weights) for name in self._weight_names)
        given = self._weights[key := next(key for key in spellings if key in self._weights)]
        for edge, text in paced(given.items()):
            try:
                weights[edge] = parse_weight(text)
            except ValueError as fault:
                raise LineError(str(fault), self._lines[edge]) from None
        if missing := len(weights) - len(given):
            rivals = [k for k, texts in self._weights.items() if texts.keys() - given.keys()]
            remark = f"gave the weight 1 to {counted(missing, 'edge')} without {quoted(key)}"
            if twin := next((k for k in rivals if k.lower() == key.lower()), None):
                source.doubts.append(f"{remark}; if {quoted(twin)} is the same, spell both alike")
            else:
                source.notes.append(remark)
        return weights

    def _ones(self, others: list[str]) -> list[float]:
        listed = ", ".join(map(quoted, others[:6]))
        advice = f"; --weight-column can name another attribute: {listed}" if others else ""
        if (asked := self.source.weight_column) is not None:
            raise InputError(f"no edge has the attribute {quoted(asked)}{advice}")
        self.source.doubts.append(f"found no weights, so every edge counts 1{advice}")
        return [1] * len(self._lines)

    def _usual_names(self) -> list[str]:
        names = self._distinct(self._label)
        if names is None:
            if self._values(self._label):
                self.source.notes.append("labels are missing or repeated, so nodes go by their ids")
            names = list(self._numbers)
        if better := next((k for k in _NAMING if self._distinct(k) not in (None, names)), None):
            self.source.notes.append(f"the nodes have a {better!r} (--label {better} uses it)")
        return names

    def _asked_names(self) -> list[str]:
        means_id = self._label.lower() == "id" and self._label not in self._attributes
        if not self._numbers or means_id:
            return list(self._numbers)
        if (names := self._distinct(self._label)) is not None:
            return names
        given, asked = self._values(self._label), quoted(self.source.label)
        if not given:
            known = ", ".join(map(quoted, sorted({*map(str.lower, self._attributes), "id"})[:12]))
            raise InputError(f"no node has the attribute {asked}; --label can name {known}")
        uses = Counter(given.values())
        odd = (item for item in self._numbers.items() if uses[given[item[1]]] > 1)
        lacking = (item for item in self._numbers.items() if item[1] not in given)
        identity, vertex = next(lacking, None) or next(odd)
        fault = f"shares its {asked} with another" if vertex in given else f"has no {asked}"
        message = f"the node {quoted(identity)} {fault}; without --label, nodes go by their ids"
        raise LineError(message, self._first_lines[vertex])

    def _values(self, key: str) -> dict[int, str]:
        return self._attributes.get(spelling(key, self._attributes), {})

    def _distinct(self, key: str) -> list[str] | None:
        """The values of a node attribute, if every node has one of its own."""
        given = self._values(key)
        if key == "id":
            return list(self._numbers)
        if len(set(given.values())) < len(self._numbers):
            return None
        return [given[vertex] for vertex in range(len(given))]

    def _number(self, identity: str | None, line: int, missing: str) -> int:
        if identity is None:
            raise LineError(missing, line)
        if (vertex := self._numbers.get(identity)) is None:
            vertex = self._numbers[identity] = len(self._numbers)
            self._first_lines.append(line)
        return vertex
