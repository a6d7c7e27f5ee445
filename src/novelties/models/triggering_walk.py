"""The edge-reinforced walk with triggering, on a graph that it grows itself.

Only open nodes have a record, and those that are not yet open are a count at their parent. Each
node has two lists of neighbours: one with an entry for each unit of weight that a link was given,
and one with an entry for each crossing, which weighs ρ. So a step takes constant time.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from novelties.events import Events, assemble
from novelties.models import ledger
from novelties.models.base import STAGE, Model, Theory, real, whole
from novelties.models.ledger import (
    Ledger,
    add_pair,
    append,
    entry,
    expect_entry,
    expect_pair,
    has_pair,
    has_room,
    length,
)
from novelties.progress import SLICE, checkpoint
from novelties.support.columns import Column, renumber
from novelties.support.jit import Array, kernel, leaf

_CLOSED, _WALKED = range(2)  # a node's children that are not open, and its walked links
_BYTES_PER_NODE = 100
_BATCH = 16


@dataclass(frozen=True)
class TriggeringWalk(Model):
    """A walker whose new nodes bring new nodes, and whose new links bring new links.

    This is the model of Di Bona, Bellina, De Marzo, Petralia, Iacopini and Latora
    (arXiv:2307.06147). The events are the nodes visited, beginning with the root.

    Args:
        rho: The weight that a link gains at each crossing, in either direction.
        nu1: A node gets `nu1 + 1` new neighbours at its first visit. The root and its children
            have theirs from the start.
        nu2: The first crossing of a link adds so many units of weight to links that were never
            walked, from the node reached to random nodes that have their neighbours.
    """

    name: ClassVar[str] = "triggering-walk"

    rho: float
    nu1: int
    nu2: int

    def __post_init__(self) -> None:
        rho = real("rho", self.rho, positive=True)
        self._set(rho=rho, nu1=whole("nu1", self.nu1), nu2=whole("nu2", self.nu2))

    @property
    def theory(self) -> Theory:
        return Theory(
            "No exact exponents are known for this walk. ν₁ drives the growth of distinct nodes, "
            "and ν₂ that of distinct pairs, which higher_heaps measures."
        )

    def bytes_needed(self, steps: int) -> float:
        # Low, so as to refuse no run that would fit; the ledger stops one that outgrows the memory.
        links = 1 + steps * max(0, self.nu2 - 1 - self.rho) / (4 * self.nu2 + 1)
        per_link = 2 * self.nu2 * ledger.BYTES_PER_ENTRY + ledger.BYTES_PER_PAIR
        per_step = 4 + 2 * ledger.BYTES_PER_ENTRY
        return per_step * steps + per_link * links + _BYTES_PER_NODE * self.nu1

    def generate(self, steps: int, rng: Generator) -> Events:
        opened, most = self.nu1 + 2, 4 + 2 * self.nu2  # entries of one step
        nodes = ledger.grown(np.zeros((0, 2), np.int32), opened)
        nodes[1:opened, _CLOSED] = self.nu1 + 1
        links = ledger.enlarged(ledger.empty_ledger(), 2 * opened, 2 * (opened + steps), 0)
        _join_to_root(links, opened)
        path = np.zeros(steps, np.int32)
        done, rules = 1, (float(self.rho), self.nu1, self.nu2)
        while done < steps:
            checkpoint(STAGE, done - 1, steps)
            nodes = ledger.grown(nodes, opened + 1)
            links = ledger.enlarged(links, 2 * len(nodes), most, 1)
            done, opened = _roam(rng, rules, links, nodes, path, done, opened)
        checkpoint(STAGE, steps, steps)
        return assemble(Column(path, len(renumber(path, opened))))


@kernel
def _join_to_root(links: Ledger, opened: int) -> None:
    for child in range(1, opened):
        _add_unit(links, 0, child)


@kernel
def _roam(
    rng: Generator,
    rules: tuple[float, int, int],
    links: Ledger,
    nodes: Array,
    path: Array,
    done: int,
    opened: int,
) -> tuple[int, int]:
    rho, nu1, nu2 = rules
    here, work, drawn = path[done - 1], 0, np.empty(_BATCH, np.int64)
    while done < len(path) and work < SLICE:
        if opened == len(nodes) or not has_room(links, 2 * opened + 2, 4 + 2 * nu2, 1):
            break
        units, crossings = length(links, 2 * here), length(links, 2 * here + 1)
        given = units + nodes[here, _CLOSED]
        x = rng.random() * (given + rho * crossings)
        if x >= given:
            there = entry(links, 2 * here + 1, min(int((x - given) / rho), crossings - 1))
        else:
            if x < units:
                there = entry(links, 2 * here, int(x))
            else:
                there = opened
                opened += 1
                nodes[here, _CLOSED] -= 1
                nodes[there, _CLOSED] = nu1 + 1
                _add_unit(links, here, there)
            if add_pair(links, min(here, there), max(here, there)):
                nodes[here, _WALKED] += 1
                nodes[there, _WALKED] += 1
                wanted = nu2 if nodes[there, _WALKED] < opened - 1 else 0
                work += _link(rng, links, drawn, there, opened, wanted)
        append(links, 2 * here + 1, there)
        append(links, 2 * there + 1, here)
        path[done] = here = there
        done += 1
        work += 1
    return done, opened


@leaf
def _link(rng: Generator, links: Ledger, drawn: Array, node: int, opened: int, wanted: int) -> int:
    """Add units towards open nodes to which `node` has no walked link. Returns the work done."""
    work = 0
    while wanted:
        batch = min(wanted, len(drawn))
        for place in range(batch):
            other = drawn[place] = int(rng.random() * opened)
            expect_pair(links, min(node, other), max(node, other))
            expect_entry(links, 2 * other, length(links, 2 * other))
        for place in range(batch):
            other = drawn[place]
            if other != node and not has_pair(links, min(node, other), max(node, other)):
                _add_unit(links, node, other)
                wanted -= 1
        work += batch
    return work


@leaf
def _add_unit(links: Ledger, one: int, other: int) -> None:
    append(links, 2 * one, other)
    append(links, 2 * other, one)
