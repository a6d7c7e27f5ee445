"""The edge-reinforced walk on a given graph.

A step picks a uniform edge of the node, or else one in proportion to its crossings. Each node
keeps its edges' crossings in a Fenwick tree, so a step costs the logarithm of the degree.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator

from novelties.events import Events, assemble
from novelties.models.base import STAGE, Model, Theory, real
from novelties.models.graphs import Graph, as_graph
from novelties.progress import slices
from novelties.support.columns import Column, renumber
from novelties.support.jit import Array, kernel, leaf


@dataclass(frozen=True, repr=False)
class EdgeWalk(Model):
    """A walker that picks an edge by weight, and strengthens each edge that it crosses.

    Edges start at weight 1. The events are the nodes visited, beginning with the start.

    Args:
        edges: An undirected graph: pairs of names, a table with two columns, or the path of a
            text file with one pair a line. A pair that is listed again, either way round, is the
            same edge.
        dw: The weight δw that an edge gains at each crossing, in either direction.
        start: The name of the first node. By default, a random one.
    """

    name: ClassVar[str] = "edge-walk"

    edges: Any
    dw: float
    start: Any = None

    def __post_init__(self) -> None:
        graph = as_graph(self.edges)
        start = None if self.start is None else graph.names[graph.node_called(self.start)]
        self._set(edges=graph, dw=real("dw", self.dw), start=start)

    def __repr__(self) -> str:
        return f"EdgeWalk(edges={self.edges}, dw={self.dw}, start={self.start!r})"

    @property
    def parameters(self) -> dict[str, Any]:
        """The graph appears as its size and a SHA-256 hash of its edges."""
        return {"edges": str(self.edges), "dw": self.dw, "start": self.start}

    @property
    def theory(self) -> Theory:
        nodes = len(self.edges.names)
        statement = f"The exponents depend on the graph, and D cannot pass its {nodes:,} nodes."
        if (parts := self.edges.parts()) > 1:
            statement += f" It falls into {parts:,} parts, and a run stays in the one it starts in."
        return Theory(statement)

    def bytes_needed(self, steps: int) -> float:
        return 4 * steps + 4 * len(self.edges.arcs) + 32 * len(self.edges.names)

    def generate(self, steps: int, rng: Generator) -> Events:
        graph: Graph = self.edges
        nodes = len(graph.names)
        items = np.empty(steps, np.int32)
        items[0] = rng.integers(nodes) if self.start is None else graph.node_called(self.start)
        trees, crossings = np.zeros(len(graph.arcs), np.int32), np.zeros(nodes, np.int32)
        for start, stop in slices(steps - 1, STAGE):
            path = items[start : stop + 1]
            _walk(rng, float(self.dw), graph.firsts, graph.arcs, trees, crossings, path)
        visited = renumber(items, nodes)
        return assemble(Column(items, len(visited), graph.names.gather(visited)))


@kernel
def _walk(
    rng: Generator,
    dw: float,
    firsts: Array,
    arcs: Array,
    trees: Array,
    crossings: Array,
    path: Array,
) -> None:
    for t in range(1, len(path)):
        here = path[t - 1]
        first, degree = firsts[here], firsts[here + 1] - firsts[here]
        if rng.random() * (degree + dw * crossings[here]) < dw * crossings[here]:
            edge = _locate(trees, first, degree, int(rng.random() * crossings[here]))
        else:
            edge = int(rng.random() * degree)
        there, way_back = arcs[first + edge]
        path[t] = there
        _count(trees, first, degree, edge)
        crossings[here] += 1
        if there != here:
            _count(trees, firsts[there], firsts[there + 1] - firsts[there], way_back)
            crossings[there] += 1


@leaf
def _locate(trees: Array, first: int, degree: int, crossing: int) -> int:
    """The edge that holds this crossing, when a node's crossings are counted edge by edge."""
    edge, stride = 0, 1
    while 2 * stride <= degree:
        stride *= 2
    while stride:
        if edge + stride <= degree and trees[first + edge + stride - 1] <= crossing:
            edge += stride
            crossing -= trees[first + edge - 1]
        stride //= 2
    return edge


@leaf
def _count(trees: Array, first: int, degree: int, edge: int) -> None:
    while edge < degree:
        trees[first + edge] += 1
        edge |= edge + 1
