"""Streaming XML for GraphML and GEXF, without entities and with a limit on nesting."""

from xml.parsers import expat

from cardcut._errors import InputError
from cardcut._formats.attributed.declared import Declarations
from cardcut._formats.text import limits
from cardcut._formats.text.source import LineError, Source
from cardcut._native.clock import chunks


class Reader:
    """A subclass sees each element when it ends: its name, attributes and text.

    Children leave their values among the XML attributes of their node or edge, under a key that
    begins with a space, as no XML name does.
    """

    root = ""

    def __init__(self, source: Source) -> None:
        self.found = Declarations(source)
        self.path: list[tuple[str, dict[str, str]]] = []  # the open elements
        self.names: dict[str, dict[str, str]] = {"node": {}, "edge": {}}  # of attributes, by id
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}  # by those names
        self._text: list[str] = []
        self._graphs = 0
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = self._refuse_entity

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    def element(self, name: str, attributes: dict[str, str], text: str) -> None:
        raise NotImplementedError

    def parse(self) -> Declarations:
        data = self.found.source.data.lstrip()
        try:
            for first, end in chunks(len(data)):
                self._parser.Parse(data[first:end], end == len(data))
        except expat.ExpatError as error:
            advice = "; the file may be cut short" if error.lineno >= data.count(b"\n") else ""
            message = f"faulty XML ({expat.ErrorString(error.code)}){advice}"
            raise LineError(message, error.lineno) from None
        if not self._graphs:
            raise InputError("there is no <graph> element")
        return self.found

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2].lower()
        if not self.path and name not in (self.root, "graph"):
            raise LineError(f"expected <{self.root}> as the outermost element", self.line)
        if len(self.path) >= limits.NESTING:
            raise LineError(f"elements are nested more than {limits.NESTING} deep", self.line)
        self._graphs += name == "graph" and len(self.path) < 2
        if self._graphs > 1:
            raise LineError("the file holds more than one graph", self.line)
        if self.path and self.path[-1][0] == "nodelabel":  # yEd's text comes before its children
            self.path[-1][1].setdefault(" text", "".join(self._text))
        self.path.append((name, attributes))
        self._text.clear()

    def _end(self, _name: str) -> None:
        self.element(*self.path.pop(), "".join(self._text))
        self._text.clear()

    def _refuse_entity(self, *_declaration: object) -> None:
        raise LineError("the file declares XML entities, which are not read", self.line)
