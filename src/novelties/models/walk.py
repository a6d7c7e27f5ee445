"""The random walk on a growing graph whose links are drawn once and stay.

No link is stored: a keyed hash decides each one whenever it is needed. A step proposes a node by
weight, as the urn does, and accepts it if it is linked. After as many refusals as a scan of the
neighbours would cost, it scans. Both ways pick a neighbour by weight, so the mix is exact.

To keep a scan short at small η, the hash works on square tiles of the adjacency matrix that hold
at most a quarter of a link on average. It gives the gaps between a tile's links, which are
geometric, as between any independent trials.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
import polars as pl
from numpy.random import Generator

from novelties.errors import InputError
from novelties.events import Events, require_events
from novelties.models.base import STAGE, Theory
from novelties.models.groups import GroupedModel, labelled, with_room
from novelties.models.growth import urn_theory
from novelties.progress import SLICE, checkpoint, slices
from novelties.support import memory
from novelties.support.jit import Array, inline, kernel, leaf, prefetch
from novelties.support.seeds import generator

# A visited node is number `place` in its clique. `newest[clique]` and `sibling` chain a clique's
# visited nodes; they hold an item plus 1, so that 0 ends the chain.
_ITEM = np.dtype([(field, np.int32) for field in ("group", "place", "draws", "sibling")])
_UNKNOWN = -1
_AHEAD = 256
_EFFORT = 1 << 22  # refusals after which a kernel returns, to let Ctrl-C in
_TILES_PER_TRIAL = 8  # a scan passes about this many in the time of one refusal
_MOST_NODES_LISTED = 50_000


class _Links(NamedTuple):
    """The random links. A tile is 2**shift nodes wide, and holds a link with chance `occupied`."""

    key: np.uint64
    shift: int
    occupied: float
    log_absent: float


@dataclass(frozen=True)
class GraphWalk(GroupedModel):
    """A walker on a graph that grows by a clique whenever it visits a node for the first time.

    The walker moves to a neighbour, or stays, with a chance in proportion to that node's weight.
    It starts on a random node, which is not an event and does not count as visited.

    Args:
        rho: The weight that a node gains at each visit, on top of its initial 1.
        nu: A first visit adds a clique of `nu + 1` nodes with a common label, all linked to it.
        eta: The chance that any other two nodes are linked. At 1 this is the plain urn.
        n0: The nodes at the start, a multiple of `nu + 1`. By default, one clique.
    """

    name: ClassVar[str] = "walk"

    @property
    def theory(self) -> Theory:
        if self.eta == 1:
            return urn_theory(self.rho, self.nu)
        statement = "The paper derives no exponents for the walk."
        if (bounds := self._beta_bounds) is not None:
            statement += (
                f" The semantic urn's β lies between {bounds[0]:.3g} and {bounds[1]:.3g}, and a "
                "walk can fall below that."
            )
        return Theory(statement)

    def edges(self, events: Events) -> pl.DataFrame:
        """The graph at the end of a small run of this model, as columns `source` < `target`.

        A visited node has its item's code, and the others follow from `events.distinct`. Every
        node is also linked to itself, which is not listed.
        """
        require_events(events)
        seed = events.origin.get("seed", 0)
        run = events.origin.get("model"), events.origin.get("parameters")
        foreign = InputError(f"These events are not a whole run of {self}. Give one that is.")
        if run != (self.name, self.parameters) or not len(events):
            raise foreign
        size, founders = self.nu + 1, self._founders
        nodes = size * (founders + events.distinct)
        if nodes > _MOST_NODES_LISTED:
            raise InputError(
                f"This graph has {nodes:,} nodes, and at most {_MOST_NODES_LISTED:,} can be "
                "listed with their links. Use a shorter run."
            )
        links = nodes * (size + 2 + self.eta * nodes) / 2
        memory.require(40 * links, f"A list of {links:,.0f} links", "Use a shorter run.")
        items, seen = self._walk(len(events), generator(seed))
        if not np.array_equal(items, events.items):
            raise foreign

        visited = seen["group"].astype(np.int64) * size + seen["place"]
        names = np.full(nodes, -1, np.int32)
        names[visited] = np.arange(len(visited))
        names[names < 0] = np.arange(len(visited), nodes)
        random_links = self._links(generator(seed))
        later = []
        for node, _ in slices(nodes, "Listing links", size=1):
            linked = np.zeros(nodes, np.bool_)
            _mark_later(random_links, node, linked)
            linked[node + 1 : (node // size + 1) * size] = True
            if (item := int(names[node])) < len(visited):
                linked[(founders + item) * size : (founders + item + 1) * size] = True
            later.append(names[linked])
        one, other = np.repeat(names, list(map(len, later))), np.concatenate(later)
        table = pl.DataFrame({"source": np.minimum(one, other), "target": np.maximum(one, other)})
        return table.sort("source", "target")

    def generate(self, steps: int, rng: Generator) -> Events:
        items, seen = self._walk(steps, rng)
        return labelled(items, seen["group"], self._founders)

    def _walk(self, steps: int, rng: Generator) -> tuple[Array, Array]:
        links, founders = self._links(rng), self._founders
        rules = float(self.rho), self.nu + 1, founders
        items = np.empty(steps, np.int32)
        seen, newest = np.zeros(0, _ITEM), np.zeros(0, np.int32)
        done = distinct = 0
        while done < steps:
            checkpoint(STAGE, done, steps)
            stop = min(done + SLICE, steps)
            seen = with_room(seen, distinct + stop - done, steps)
            newest = with_room(newest, founders + len(seen), founders + len(seen))
            done, distinct = _move(rng, rules, links, items, seen, newest, done, stop, distinct)
        checkpoint(STAGE, steps, steps)
        return items, seen[:distinct]

    def _links(self, rng: Generator) -> _Links:
        key = rng.spawn(2)[1].integers(2**64, dtype=np.uint64)
        shift = next(s for s in range(32) if s == 31 or 4 ** (s + 1) * self.eta > 1 / 4)
        if not shift:
            return _Links(key, 0, float(self.eta), -math.inf)
        log_absent = math.log1p(-self.eta)
        return _Links(key, shift, -math.expm1(4**shift * log_absent), log_absent)


@kernel
def _move(
    rng: Generator,
    rules: tuple[float, int, int],
    links: _Links,
    items: Array,
    seen: Array,
    newest: Array,
    start: int,
    stop: int,
    distinct: int,
) -> tuple[int, int]:
    rho, size, founders = rules
    ahead = np.empty(_AHEAD, np.int32)
    left = old_steps = old_groups = effort = 0
    if start:
        item = items[start - 1]
        group, place = seen[item].group, seen[item].place
    else:
        item, group, place = _UNKNOWN, int(rng.random() * founders), int(rng.random() * size)
    for t in range(start, stop):
        if effort > _EFFORT:
            return t, distinct
        here, own = group * size + place, group
        children = founders + item if t else -1
        mother = -1
        if own >= founders:
            mother = seen[own - founders].group * size + seen[own - founders].place
        nodes = size * (founders + distinct)

        for _ in range(4 + (nodes >> links.shift) // _TILES_PER_TRIAL):
            if not left or t > 2 * old_steps:
                left, old_steps, old_groups = _AHEAD, t, founders + distinct
                _draw_ahead(rng, rules, items[:t], seen, newest[:old_groups], ahead)
            x = rng.random() * (nodes + rho * t)
            if x < size * old_groups + rho * old_steps:
                left -= 1
                item = ahead[left]
            elif x < size * old_groups + rho * t:
                item = items[old_steps + int(rng.random() * (t - old_steps))]
            else:
                item = ~(old_groups + int(rng.random() * (founders + distinct - old_groups)))
            if item < 0:
                item, group, place = _UNKNOWN, ~item, int(rng.random() * size)
            else:
                group, place = seen[item].group, seen[item].place
            node = group * size + place
            near = (group == own) | (group == children) | (node == mother)
            if near | _linked(links, here, node):
                break
            effort += 1
        else:
            item = _UNKNOWN
            node = _scan(rng, rules, links, seen, newest, here, children, mother, nodes)
            group, place = divmod(node, size)

        if item == _UNKNOWN:
            item = _find(seen, newest, group, place)
        if item == _UNKNOWN:
            item = distinct
            distinct += 1
            seen[item].group, seen[item].place, seen[item].sibling = group, place, newest[group]
            newest[group] = item + 1
        items[t] = item
        seen[item].draws += 1
    return stop, distinct


@kernel
def _draw_ahead(
    rng: Generator,
    rules: tuple[float, int, int],
    items: Array,
    seen: Array,
    newest: Array,
    ahead: Array,
) -> None:
    """Propose from the weight so far: a reinforcement as its item, an initial 1 as ~(its clique).

    No weight is ever lost, so these serve for later proposals that fall on weight that is there by
    now. Drawing many at once lets the cache misses overlap.
    """
    rho, size, founders = rules
    gained = rho * len(items)
    for k in range(len(ahead)):
        visit = rng.random() * (gained + size * len(newest)) < gained
        u = rng.random()
        ahead[k] = int(u * len(items)) if visit else ~int(u * len(newest))
        prefetch(items, max(ahead[k], 0))
    for k in range(len(ahead)):
        if ahead[k] >= 0:
            ahead[k] = items[ahead[k]]
            prefetch(seen, ahead[k])
        else:
            prefetch(newest, ~ahead[k])
    for proposal in ahead:
        group = seen[proposal].group if proposal >= 0 else ~proposal
        prefetch(seen, group - founders)
        if proposal < 0:
            prefetch(seen, newest[group] - 1)


@kernel
def _scan(
    rng: Generator,
    rules: tuple[float, int, int],
    links: _Links,
    seen: Array,
    newest: Array,
    here: int,
    children: int,
    mother: int,
    nodes: int,
) -> int:
    """Pick a neighbour in one pass: each replaces the choice so far with its share of the sum."""
    rho, size, founders = rules
    own = here // size
    chosen, total = mother, 0.0
    if mother >= 0:
        total = 1 + rho * seen[own - founders].draws
    for group in (own, children):
        if group < 0:
            continue
        total += size
        if rng.random() * total < size:
            chosen = group * size + int(rng.random() * size)
        item = newest[group] - 1
        while item != _UNKNOWN:
            total += rho * seen[item].draws
            if rng.random() * total < rho * seen[item].draws:
                chosen = group * size + seen[item].place
            item = seen[item].sibling - 1

    shift, home = links.shift, here >> links.shift
    for tile in range(((nodes - 1) >> shift) + 1 if links.occupied else 0):
        row, column = min(home, tile), max(home, tile)
        state, cell = _first_link(links, row, column)
        while cell >= 0:
            low = (row << shift) + (cell >> shift)
            high = (column << shift) + (cell & ((1 << shift) - 1))
            if low < high < nodes and here in (low, high):
                node = low + high - here
                group, place = divmod(node, size)
                if group != own and group != children and node != mother:
                    item = _find(seen, newest, group, place)
                    weight = 1.0 if item == _UNKNOWN else 1 + rho * seen[item].draws
                    total += weight
                    if rng.random() * total < weight:
                        chosen = node
            state, cell = _next_link(links, state, cell)
    return chosen


@kernel
def _mark_later(links: _Links, node: int, linked: Array) -> None:
    for other in range(node + 1, len(linked)):
        linked[other] = _linked(links, node, other)


@leaf
def _find(seen: Array, newest: Array, group: int, place: int) -> int:
    item = newest[group] - 1
    while item != _UNKNOWN and seen[item].place != place:
        item = seen[item].sibling - 1
    return item


@inline
def _linked(links: _Links, one: int, other: int) -> bool:
    low, high = min(one, other), max(one, other)
    if links.shift:
        return _linked_in_tile(links, low, high)
    return _uniform(_tile_hash(links, low, high)) < links.occupied  # a tile is one pair


@kernel
def _linked_in_tile(links: _Links, low: int, high: int) -> bool:
    shift = links.shift
    within = (1 << shift) - 1
    wanted = ((low & within) << shift) | (high & within)
    state, cell = _first_link(links, low >> shift, high >> shift)
    while 0 <= cell < wanted:
        state, cell = _next_link(links, state, cell)
    return cell == wanted


@inline
def _first_link(links: _Links, row: int, column: int) -> tuple[np.uint64, int]:
    """A tile's hash and its first linked cell, or -1. Most tiles need no logarithm."""
    state = _tile_hash(links, row, column)
    if _uniform(state) >= links.occupied:
        return state, -1
    return state, min(int(_gap(links, state)), (1 << 2 * links.shift) - 1)


@inline
def _next_link(links: _Links, state: np.uint64, cell: int) -> tuple[np.uint64, int]:
    state = _mix(state, 1)
    gap = _gap(links, state)
    return state, cell + 1 + int(gap) if gap < (1 << 2 * links.shift) - cell - 1 else -1


@inline
def _gap(links: _Links, state: np.uint64) -> float:
    return math.log1p(-_uniform(state)) / links.log_absent


@inline
def _tile_hash(links: _Links, row: int, column: int) -> np.uint64:
    return _mix(_mix(links.key, row), column)


@inline
def _uniform(state: np.uint64) -> float:
    return float(np.int64(state >> np.uint64(11))) * 2.0**-53


@inline
def _mix(key: np.uint64, number: int) -> np.uint64:
    """Output `number` of the SplitMix64 generator that starts from `key`."""
    z = key + np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))
