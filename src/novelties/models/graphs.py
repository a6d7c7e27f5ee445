"""A user's edge list, checked and laid out for walking."""

from __future__ import annotations

import csv
import hashlib
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from novelties.errors import InputError, MissingFileError
from novelties.support.columns import as_series, encode
from novelties.support.forks import require_threads
from novelties.support.jit import Array

_HEADERS = {
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("node1", "node2"),
    ("node_1", "node_2"),
    ("id1", "id2"),
    ("id_1", "id_2"),
}
_TWO_NAMES = "Give two names for each edge. Edges start at weight 1, so leave out any weights."


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """Node i's edges are `arcs[firsts[i]:firsts[i + 1]]`.

    An arc holds the node at the other end, and the edge's place among that node's edges. In a
    directed graph that place means nothing.
    """

    names: pl.Series
    firsts: Array
    arcs: Array
    size: int
    digest: str
    directed: bool = False

    def __repr__(self) -> str:
        return f"<{self.size:,} edges on {len(self.names):,} nodes, sha256 {self.digest[:16]}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graph) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def matrix(self) -> csr_array:
        """A 1 in row i and column j for each arc from i to j."""
        arcs = np.ones(len(self.arcs)), self.arcs[:, 0].copy(), self.firsts
        return csr_array(arcs, shape=(len(self.names),) * 2)

    def parts(self) -> int:
        """How many pieces the graph falls into."""
        return connected_components(self.matrix(), directed=False, return_labels=False)

    def node_called(self, name: Any) -> int:
        require_threads("Finding the start")
        node = self.names.cast(pl.String).index_of(str(name))
        if node is None:
            examples = ", ".join(map(repr, self.names.head(3)))
            raise InputError(f"The graph has no node called {name!r}. Name one such as {examples}.")
        return node


def as_graph(edges: Any, directed: bool = False) -> Graph:
    """The graph of these pairs, this table of two columns, or this text file."""
    if isinstance(edges, Graph):
        if edges.directed != directed:
            kind = "directed" if edges.directed else "undirected"
            raise InputError(f"These edges were read as {kind}. Give the pairs or the file again.")
        return edges
    ends = as_series(_ends(edges), "edges")
    if not len(ends):
        raise InputError("There are no edges. Give at least one pair of names.")
    if ends.has_nulls():
        raise InputError(f"Edge {ends.is_null().arg_true()[0] // 2 + 1} lacks an end. {_TWO_NAMES}")
    if not ends.dtype.is_integer():
        ends = ends.cast(pl.String)
    nodes = encode(ends)
    one, other = nodes.codes.astype(np.int64).reshape(-1, 2).T
    width = nodes.distinct
    forth, back = one * width + other, other * width + one
    pairs = np.unique(forth if directed else np.concatenate([forth, back]))
    sources, targets = np.divmod(pairs, width)
    firsts = np.searchsorted(sources, np.arange(width + 1))
    ways_back = np.searchsorted(pairs, targets * width + sources) - firsts[targets]
    names = nodes.vocabulary()
    digest = hashlib.sha256(json.dumps(names.to_list()).encode() + pairs.astype("<i8").tobytes())
    return Graph(
        names,
        firsts,
        arcs=np.column_stack([targets, ways_back]).astype(np.int32),
        size=len(pairs) if directed else int((sources <= targets).sum()),
        digest=digest.hexdigest(),
        directed=directed,
    )


def _ends(edges: Any) -> Any:
    """Both ends of the first edge, then both of the second, and so on."""
    if isinstance(edges, str | os.PathLike):
        return _read(Path(os.path.expanduser(edges)))  # noqa: PTH111, which raises on ~nobody/
    if isinstance(edges, pl.DataFrame):
        edges = edges.iter_rows()
    elif hasattr(edges, "itertuples"):  # pandas
        edges = edges.astype(object).where(edges.notna(), None).itertuples(index=False, name=None)
    elif isinstance(edges, np.ndarray) and edges.shape[1:] == (2,):
        return edges.ravel()
    if not hasattr(edges, "__iter__"):
        raise InputError(f"edges is {edges!r}, but must be pairs, a table or a path. {_TWO_NAMES}")
    if isinstance(edges, set | frozenset):  # whose order, and so the run, differs between processes
        edges = sorted(edges, key=repr)
    ends: list[Any] = []
    for pair in edges:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise InputError(f"Edge {len(ends) // 2 + 1} is {pair!r}. {_TWO_NAMES}")
        ends.extend(pair)
    return ends


def _read(path: Path) -> list[str]:
    """Names stay text, so 007 is not 7. The first pair decides the separator."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except FileNotFoundError:
        raise MissingFileError(f"There is no file {path}. Give the path of an edge list.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Give a text file.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it so, with one edge a line.") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is no path. Give that of an edge list.") from None
    ends: list[str] = []
    separator = None
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line == "#" or line.startswith(("# ", "#\t", "% ")):
            continue
        separator = separator or next((mark for mark in "\t,;" if mark in line), " ")
        try:
            cells = _cells(line, separator)
        except csv.Error:
            cells = []
        if len(cells) != 2 or not all(cells):
            raise InputError(f"Line {number:,} of {path} is {line[:60]!r}. {_TWO_NAMES}")
        ends += cells
    return ends[2:] if _has_header(ends) else ends


def _has_header(ends: list[str]) -> bool:
    """Whether the first pair is a usual pair of column names, or two words above only numbers."""
    if tuple(name.lower().lstrip("#") for name in ends[:2]) in _HEADERS:
        return True
    return len(ends) > 2 and all(name.isdecimal() == (i >= 2) for i, name in enumerate(ends))


def _cells(line: str, separator: str) -> list[str]:
    if '"' in line:
        cells = next(
            csv.reader([line.strip()], delimiter=separator, skipinitialspace=True, strict=True)
        )
    else:
        cells = line.split(None if separator == " " else separator)
    return [cell.strip() for cell in cells]
