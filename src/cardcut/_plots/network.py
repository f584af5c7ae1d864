"""A result in its graph. The question decides what is shown and what stands out."""

from typing import Any

import numpy as np

from cardcut._errors import counted
from cardcut._graph import Graph
from cardcut._native.arrays import NO_VERTICES, Array, mask_of, vertices_of
from cardcut._plots import ACCENT, CALM, FAINT, marks
from cardcut._plots.excerpt import surroundings
from cardcut._plots.layout import layout
from cardcut._plots.lens import magnify
from cardcut._result import Result

INCHES = (8.0, 7.0)
_SAND, _OUTLINE = "#e3b34c", "#66707a"  # the other side of a split; the rim of a plain vertex
_SIDE_SHARE = 0.25  # of the vertices; a cut with this much on either side is a split in two
_LEAST_SIDE_SHARE = 0.05  # likewise for a minimum cut, whose sides are regions
_SEAM = 3.0  # how much longer than others the edges of a minimum cut are drawn
_TANGLE = 0.08  # the mean length of an edge, in widths of the picture, above which none is a mesh
_MOST_NAMES, _FEW_NAMES = 40, 15  # where there are more than the most, only a few are shown
_MOST_NAMED_SIDES = 120  # vertices of a split that is small enough for names
_MOST_ARROWS = 400  # of one kind; more would hide the lines
_MOST_INK = 12_000  # the length of the edges of one kind, in widths of the picture
_DRAWN_AS: dict[Any, str] = {None: "cut", "ising": "cut", "qubo": "inside"}  # objectives


class Picture:
    """The vertices that are shown, numbered from 0, with their places and the edges among them."""

    def __init__(self, graph: Graph, result: Result, places: Array | None = None) -> None:
        """With `places`, every vertex is shown, and stays in its place."""
        self.graph, self.result = graph, result
        self.objective = _DRAWN_AS.get(result.objective, result.objective)
        self.minimize = bool(result.minimize)
        member = mask_of(graph._labels.positions(result.vertices, "result"), graph.vertex_count)
        smaller = member if 2 * member.sum() <= len(member) else ~member
        least = (_LEAST_SIDE_SHARE if self.minimize else _SIDE_SHARE) * len(member)
        self.split = self.objective == "cut" and smaller.sum() >= least
        shown = np.ones_like(member)
        if not self.split and places is None:
            shown = surroundings(graph._adjacency, smaller, self.objective == "inside")
        self.vertices, self.chosen = vertices_of(shown), member[shown]
        lower, higher, entries = graph._adjacency.edges()
        kept, number = shown[lower] & shown[higher], shown.cumsum() - 1
        lower, higher, entries = number[lower[kept]], number[higher[kept]], entries[kept]
        lengths = self._lengths(lower, higher)
        is_densest = self.objective == "inside" and not self.minimize
        if places is not None:
            self.places = places
        elif is_densest and smaller is member and member.any():
            self.places = magnify(self.chosen, lower, higher, lengths)
        else:
            self.places = layout(len(self.vertices), lower, higher, lengths)
        self.span = float(np.ptp(self.places, axis=0).max()) if len(self.places) else 0.0
        self.span = self.span or 1.0
        self.tails, self.heads = lower, higher
        is_large_cut = self.split and not self.minimize and len(self.vertices) > _MOST_NAMED_SIDES
        if is_large_cut and places is None:
            self._part_sides()
        if graph._arcs is not None:
            self.tails, self.heads = self._arcs(shown, number)

    def _part_sides(self) -> None:
        """A mesh shows a large cut as a pattern. In a tangle, the sides are set apart instead."""
        lengths = np.hypot(*(self.places[self.tails] - self.places[self.heads]).T)
        if lengths.sum() > _TANGLE * self.span * len(lengths):
            across = self.places[:, 0] - self.places[:, 0].mean()
            self.places[:, 0] = 0.3 * across + np.where(self.chosen, -0.33, 0.33) * self.span

    def _arcs(self, shown: Array, number: Array) -> tuple[Array, Array]:
        assert self.graph._arcs is not None
        tails, heads = self.graph._adjacency.owners(), self.graph._adjacency.neighbours
        kept = self.graph._arcs.present & shown[tails] & shown[heads]
        return number[tails[kept]], number[heads[kept]]

    def _lengths(self, lower: Array, higher: Array) -> Array:
        degrees = np.bincount(np.concatenate([lower, higher]), minlength=len(self.vertices))
        lengths = (degrees[lower] * degrees[higher]) ** 0.25  # hubs get room around them
        if self.objective == "cut" and self.minimize:
            lengths[self.chosen[lower] != self.chosen[higher]] *= _SEAM
        return lengths

    def draw(self, axes: Any) -> Any:
        # Marks are sized in points, for the room that these axes have.
        points = 72 * min(axes.bbox.size * (1, 1.15)) / axes.figure.dpi
        keys = self._draw_vertices(axes, points) + self._draw_edges(axes, points)
        named = self._named()
        labels = self.graph._labels.of(self.vertices[named])
        marks.names(axes, self.places[named], labels, self.span / points)
        axes.set_title(self._title(), fontsize="medium")
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
        axes.legend(
            handles=keys,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=4 if points > 350 else 2,
            frameon=False,
            fontsize="small",
        )
        return axes

    def _named(self) -> Array:
        """The vertices that get their names: the chosen first, and then by falling degree."""
        degrees = np.diff(self.graph._adjacency.starts)[self.vertices]
        if len(self.vertices) <= _MOST_NAMES:
            return np.lexsort((-degrees, ~self.chosen))
        if self.split and len(self.vertices) > _MOST_NAMED_SIDES:
            return NO_VERTICES
        named = np.arange(len(self.vertices)) if self.split else vertices_of(self.chosen)
        named = named[np.argsort(-degrees[named], kind="stable")]
        return named if len(named) <= _MOST_NAMES else named[:_FEW_NAMES]

    def _draw_vertices(self, axes: Any, points: float) -> list[Any]:
        """Returns the entries of the legend, as does `_draw_edges`."""
        from matplotlib.lines import Line2D

        width = min(7.0, 0.3 * points / max(len(self.vertices), 1) ** 0.5)
        rim = 0.6 if width > 3 else 0.0
        if self.split:
            width = max(width, 1.2)  # the dots of a large mesh merge into two areas
            kinds = [("chosen", CALM, "white", width), ("the rest", _SAND, "white", width)]
        else:
            large = np.clip(
                0.12 * points / max(self.chosen.sum(), 1) ** 0.5, width, 1.5 * width + 2
            )
            kinds = [("chosen", CALM, "white", large), ("the rest", "white", _OUTLINE, 0.7 * width)]
            rim = 0.6 * min(1.0, width / 3)
        keys = []
        for (name, face, edge, size), mask in zip(kinds, (self.chosen, ~self.chosen), strict=True):
            axes.scatter(
                *self.places[mask].T,
                s=size**2,
                color=face,
                edgecolors=edge,
                linewidths=rim,
                zorder=4 if name == "chosen" else 3,
                rasterized=len(self.vertices) > marks.MOST_VECTOR_MARKS,
                gid=name,
            )
            keys.append(Line2D([], [], ls="", marker="o", mfc=face, mec=edge, ms=7, label=name))
        return keys

    def _draw_edges(self, axes: Any, points: float) -> list[Any]:
        from matplotlib.lines import Line2D

        from_set, to_set = self.chosen[self.tails], self.chosen[self.heads]
        cut = from_set & ~to_set if self.graph.directed else from_set != to_set
        inside, outside = from_set & to_set, ~from_set & ~to_set
        noun = "arcs" if self.graph.directed else "edges"
        counts = {}  # the edges that the objective counts
        if self.objective != "inside":
            counts["arcs that leave" if self.graph.directed else "cut edges"] = cut, ACCENT
        if self.objective != "cut":
            counts[f"{noun} inside"] = inside, CALM
        rest = ~np.any([mask for mask, _ in counts.values()], axis=0)
        if self.split:
            self._lines(axes, points, inside, CALM)
            self._lines(axes, points, outside, _SAND)
            rest &= ~inside & ~outside
        self._lines(axes, points, rest, FAINT)
        for name, (mask, colour) in counts.items():
            self._lines(axes, points, mask, colour, name)
        return [Line2D([], [], color=colour, label=name) for name, (_, colour) in counts.items()]

    def _lines(self, axes: Any, points: float, mask: Array, colour: str, name: str = "") -> None:
        """Edges with a name stand out. The more ink they take, the lighter they are drawn."""
        tails, heads = self.places[self.tails[mask]], self.places[self.heads[mask]]
        ink = np.hypot(*(heads - tails).T).sum() / self.span
        if ink > _MOST_INK:  # they would cover the page many times; a sample looks the same
            sample = np.random.default_rng(0).random(len(tails)) < _MOST_INK / ink
            tails, heads, ink = tails[sample], heads[sample], _MOST_INK
        thin = (points / 500 / max(ink, 1)) ** 0.5
        width = np.clip(6 * thin, 0.15, 1.5) if name else np.clip(4 * thin, 0.1, 0.7)
        alpha = np.clip(12 * thin, 0.25, 0.9 if name else 0.7)
        on_top = name and self.minimize and len(self.vertices) > _MOST_NAMED_SIDES
        zorder = 4.5 if on_top else 2 if name else 1
        style = {"color": colour, "lw": width, "alpha": alpha, "zorder": zorder}
        marks.lines(axes, tails, heads, gid=name or None, **style)
        if self.graph.directed and len(tails) <= _MOST_ARROWS:
            marks.arrowheads(axes, tails, heads, self.span, **style)

    def _title(self) -> str:
        title, size = marks.headline(self.result), self.graph.vertex_count
        if len(self.vertices) < size:
            title += f"\n{len(self.vertices):,} of {counted(size, 'vertex', 'vertices')} are shown"
        return title
