"""Urns with triggering on the nodes of a graph, each of which can draw its neighbours' colours.

No ball is stored. An urn has ρ balls for each of its past draws, and one more of each colour that
it began with or brought in. Colours come in blocks of ν + 1, so each node keeps two lists: its own
blocks, and the colours that it has borrowed.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import polars as pl
from numpy.random import Generator
from scipy.sparse.csgraph import connected_components

from novelties.events import Events, assemble
from novelties.models import ledger
from novelties.models.base import STAGE, Model, Theory, real, require_numberable, truth, whole
from novelties.models.graphs import Graph, as_graph
from novelties.models.ledger import Ledger, add_pair, append, entry, expect_pair, has_room, length
from novelties.progress import SLICE, checkpoint
from novelties.support.columns import Column, encode, renumber
from novelties.support.jit import Array, kernel, leaf


@dataclass(frozen=True)
class InteractingUrns(Model):
    """One urn a node. In each round every node draws from its own urn and from those that it sees.

    This is the model of Iacopini, Di Bona, Ubaldi, Loreto and Latora
    (doi:10.1103/PhysRevLett.125.248301). The users are the nodes, in the order in which `edges`
    first names them. `steps` counts events, so a run of R rounds has R times as many as nodes.

    Args:
        edges: A graph, in any form that `EdgeWalk` takes.
        rho: The balls of the drawn colour that a node adds to its own urn.
        nu: A colour that is new to a node brings it `nu + 1` that are new to everyone.
        n0: The colours that all urns share at the start. By default ν + 1.
        directed: If True, the pair (i, j) lets i see j. Otherwise each sees the other.
    """

    name: ClassVar[str] = "interacting-urns"

    edges: Any
    rho: float
    nu: int
    n0: int | None = None
    directed: bool = False

    def __post_init__(self) -> None:
        nu, directed = whole("nu", self.nu), truth("directed", self.directed)
        self._set(
            rho=real("rho", self.rho),
            nu=nu,
            n0=nu + 1 if self.n0 is None else whole("n0", self.n0, least=1),
            directed=directed,
            edges=as_graph(self.edges, directed),
        )

    @property
    def theory(self) -> Theory:
        links = self.edges.matrix()
        pieces = connected_components(links, connection="strong", return_labels=False)
        if pieces < links.shape[0] or links.diagonal().any():
            return Theory(
                "Where urns see each other in a circle, they feed each other's growth, and no "
                "exact β is known. mean_field solves the approximate equation for each node."
            )
        if not 0 < self.nu < self.rho:
            return Theory("mean_field solves the approximate equation for each node.")
        beta = self.nu / self.rho
        statement = (
            f"With no circle in the graph and ν < ρ, β tends to ν/ρ = {beta:.3g}, but slowly and "
            "from above: each link in a chain of urns adds a factor of ln N to D."
        )
        return Theory(statement, beta, rate=0.0)

    def mean_field(self, rounds: float) -> pl.DataFrame:
        """The columns `node` and `distinct`: each node's own D after so many rounds, roughly.

        With kᵢ as the number of urns that node i sees, and the sums over those, this solves

            dDᵢ/dt = [N₀(1 + kᵢ) + νDᵢ + (ν + 1)ΣDⱼ] / [ρt + N₀(1 + kᵢ) + (ν + 1)(Dᵢ + ΣDⱼ)]

        It ignores fluctuations and the colours that a neighbour has borrowed. On a short chain
        it lies up to about a tenth below the mean of the runs.
        """
        from scipy.integrate import solve_ivp

        end, links = real("rounds", rounds), self.edges.matrix()
        at_start = self.n0 * (1.0 + np.diff(self.edges.firsts))

        def slope(clock: float, distinct: Array) -> Array:
            """On the clock ln(1 + t), on which the growth is smooth."""
            unseen = at_start + self.nu * distinct + (self.nu + 1) * (links @ distinct)
            return np.exp(clock) * unseen / (unseen + distinct + self.rho * np.expm1(clock))

        distinct = np.zeros(len(at_start))
        if end:
            last = np.log1p(float(end))
            distinct = solve_ivp(slope, (0, last), distinct, t_eval=[last], rtol=1e-7).y[:, 0]
        return pl.DataFrame({"node": self.edges.names, "distinct": distinct})

    def bytes_needed(self, steps: int) -> float:
        # Low, so as to refuse no run that would fit; the ledger stops one that outgrows the memory.
        novelties = steps * max(0, self.nu - self.rho) / (self.nu + 1)
        each = 8 + ledger.BYTES_PER_ENTRY + ledger.BYTES_PER_PAIR
        return 8 * steps + each * novelties + 120 * len(self.edges.names)

    def generate(self, steps: int, rng: Generator) -> Events:
        graph: Graph = self.edges
        assert self.n0 is not None
        nodes, size = len(graph.names), self.nu + 1
        items, owners = np.empty(steps, np.int32), np.empty(steps, np.int32)
        held = np.full(nodes, self.n0, np.int64)
        seen = np.ascontiguousarray(graph.arcs[:, 0])
        urns, rules = ledger.empty_ledger(), (float(self.rho), size, self.n0)
        done = blocks = 0
        while done < steps:
            checkpoint(STAGE, done, steps)
            require_numberable(self.n0 + (blocks + nodes) * size, "colours")
            urns = ledger.enlarged(urns, 2 * nodes, 2 * nodes, nodes)
            done, blocks = _rounds(
                rng, rules, graph.firsts, seen, urns, held, owners, items, done, blocks
            )
        checkpoint(STAGE, steps, steps)
        del urns, owners

        colours = self.n0 + blocks * size
        if colours > 4 * steps:  # a table of all colours would be larger than the run
            drawn = encode(pl.Series(items))
            column = Column(drawn.codes, drawn.distinct)
        else:
            column = Column(items, len(renumber(items, colours)))
        names = graph.names.head(steps)
        turns = np.tile(np.arange(len(names), dtype=np.int32), -(-steps // nodes))[:steps]
        return assemble(column, users=Column(turns, len(names), names))


@kernel
def _rounds(
    rng: Generator,
    rules: tuple[float, int, int],
    firsts: Array,
    seen: Array,
    urns: Ledger,
    held: Array,
    owners: Array,
    items: Array,
    done: int,
    blocks: int,
) -> tuple[int, int]:
    """`held` counts the colours in each node's urn, and `owners` gives the node of each block."""
    rho, size, n0 = rules
    nodes, work = len(held), 0
    past = done // nodes
    while done < len(items) and work < SLICE:
        if n0 + (blocks + nodes) * size >= 2**31 or not has_room(urns, 0, 2 * nodes, nodes):
            break
        drawing = min(nodes, len(items) - done)
        for node in range(drawing):
            singles = held[node] - length(urns, 2 * node + 1)  # a borrowed colour has only copies
            offered = singles
            for arc in range(firsts[node], firsts[node + 1]):
                offered += held[seen[arc]]
            x = rng.random() * (offered + rho * past)
            if x >= offered:
                earlier = min(int((x - offered) / rho), past - 1)
                items[done + node] = items[earlier * nodes + node]
                continue
            urn, place, within, arc = node, int(x), singles, firsts[node]
            while place >= within:
                place -= within
                urn = seen[arc]
                within = held[urn]
                arc += 1
            colour = _colour(urns, urn, place, size, n0)
            expect_pair(urns, node, colour)
            items[done + node] = ~colour

        for node in range(drawing):
            if items[done + node] < 0:  # no copy, so perhaps new to this node
                colour = items[done + node] = ~items[done + node]
                if add_pair(urns, node, colour):
                    if rho and colour >= n0 and owners[(colour - n0) // size] != node:
                        append(urns, 2 * node + 1, colour)
                        held[node] += 1
                    append(urns, 2 * node, blocks)
                    owners[blocks] = node
                    blocks += 1
                    held[node] += size
        done += drawing
        past += 1
        work += nodes + len(seen) // 8
    return done, blocks


@leaf
def _colour(urns: Ledger, urn: int, place: int, size: int, n0: int) -> int:
    """In an urn laid out as the colours of the start, its own blocks, and those it borrowed."""
    if place < n0:
        return place
    own = size * length(urns, 2 * urn)
    if place - n0 < own:
        return n0 + size * entry(urns, 2 * urn, (place - n0) // size) + (place - n0) % size
    return entry(urns, 2 * urn + 1, place - n0 - own)
