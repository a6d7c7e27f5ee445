"""The social urn: agents who call each other, and swap names when they first meet.

The balls of all urns together are of three kinds: the 2ρ that a past call added, one for each
child, and one for each name that was given. So a step repeats a past call, either way round, or
picks from the other two. Only the strategy "wsw" looks into one agent's urn, and only it keeps
two lists for each agent: its single balls, and its calls.

An agent gets a seat, numbered from 0, when its urn is filled. The children of seat s are the
agents 2 + s(ν + 1) and on.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
import polars as pl
from numpy.random import Generator

from novelties.errors import one_of
from novelties.events import Events, assemble
from novelties.models import ledger
from novelties.models.base import STAGE, Model, Theory, require_numberable, whole
from novelties.models.ledger import (
    Ledger,
    add_pair,
    append,
    entry,
    expect_entry,
    expect_list,
    expect_pair,
    has_room,
    length,
    lengthen,
    slot_of,
)
from novelties.progress import SLICE, checkpoint
from novelties.support.columns import Column, renumber
from novelties.support.jit import Array, kernel, leaf, prefetch

STRATEGIES = ("wsw", "asw", "ssw")
_WSW, _ASW, _SSW = range(3)
_BLOCK = 64

# Of an agent: its seat plus 1, and one name of its parent's window.
_SEAT, _WINDOW = range(2)


class _Society(NamedTuple):
    agents: Array
    seated: Array  # by seat, its agent
    gifts: Array  # one row a ball: the owner's seat, and the name on it
    swapped: Array  # the two lists of a first meeting
    callers: Array  # by step, as seats
    called: Array
    ahead: Array  # single balls drawn early, each with the children and gifts that there were then
    taken: Array  # under "wsw", a hash table of the names on the list being drawn


@dataclass(frozen=True)
class SocialUrn(Model):
    """Agents with urns of each other's names. In each event the user calls the item.

    This is the model of Ubaldi, Burioni, Loreto and Tria (doi:10.1038/s42005-021-00527-1). Users
    and items both go by the agents' names, which are numbers; 0 and 1 are the founders.

    Args:
        rho: A call puts so many balls of each of the two in the other's urn.
        nu: An agent has `nu + 1` children, and gives as many names at a first meeting.
        strategy: Which names those are. "wsw" draws different ones from the giver's urn, by
            weight. "asw" and "ssw" give a window of recent contacts, which a first meeting moves
            for the caller alone, or for both.
    """

    name: ClassVar[str] = "social-urn"

    rho: int
    nu: int
    strategy: str = "wsw"

    def __post_init__(self) -> None:
        strategy = str(one_of("strategy", self.strategy, STRATEGIES))
        self._set(rho=whole("rho", self.rho), nu=whole("nu", self.nu), strategy=strategy)

    @property
    def theory(self) -> Theory:
        return Theory(
            "No exact exponents are known for the social urn. The larger ρ/ν is, the more calls "
            "repeat old ones, and the more slowly new agents are met."
        )

    def bytes_needed(self, steps: int) -> float:
        # Low, so as to refuse no run that would fit; the ledger stops one that outgrows the memory.
        size, listed = self.nu + 1, 2 * ledger.BYTES_PER_ENTRY * (self.strategy == "wsw")
        meetings = 3 + steps * max(0, self.nu - self.rho) / (2 * size)
        return (8 + listed) * steps + meetings * (size * (20 + listed) + ledger.BYTES_PER_PAIR)

    def generate(self, steps: int, rng: Generator) -> Events:
        size, strategy = self.nu + 1, STRATEGIES.index(self.strategy)
        listed = strategy == _WSW
        shapes = (0, 2), 0, (0, 2), (2, size), steps, steps, (4, 3)
        slots = 8 * listed << size.bit_length()
        society = _Society._make(np.zeros(shape, np.int32) for shape in (*shapes, slots))
        urns = ledger.enlarged(ledger.empty_ledger(), 0, 2 * steps * listed, 0)
        done = seats = given = 0
        while done < steps:
            checkpoint(STAGE, done, steps)
            room = max(seats, 2) + 1
            require_numberable(max(2 + room * size, given + 2 * size), "balls")
            society = society._replace(
                agents=ledger.grown(society.agents, 2 + room * size),
                seated=ledger.grown(society.seated, room),
                gifts=ledger.grown(society.gifts, max(given, 2) + 2 * size, given),
            )
            urns = ledger.enlarged(urns, 2 * room * listed, (2 * _BLOCK + 4 + 5 * size) * listed, 1)
            rules = float(self.rho), size, strategy
            done, seats, given = _call(rng, rules, society, urns, done, seats, given)
        checkpoint(STAGE, steps, steps)

        def named(codes: Array) -> Column:
            names = society.seated[renumber(codes, seats)]
            return Column(codes, len(names), pl.Series(names, dtype=pl.Int64))

        return assemble(named(society.called), users=named(society.callers))


@kernel
def _call(
    rng: Generator,
    rules: tuple[float, int, int],
    society: _Society,
    urns: Ledger,
    done: int,
    seats: int,
    given: int,
) -> tuple[int, int, int]:
    rho, size, strategy = rules
    agents, seated, gifts, swapped, callers, called = society[:6]
    listed = strategy == _WSW
    while seats < 2:
        _seat(society, urns, seats, seats, size, listed)
        swapped[0, 0] = 1 - seats
        given = _give(society, urns, 0, 1, seats, given, listed)
        seats += 1

    work, settled = 0, done
    while done < len(callers) and work < SLICE:
        children = seats * size
        if (
            2 + children + size > min(len(agents), 2**31 - 1)
            or seats == len(seated)
            or given + 2 * size > min(len(gifts), 2**31 - 1)
            or not has_room(urns, (2 * seats + 2) * listed, (2 * _BLOCK + 2 + 3 * size) * listed, 1)
        ):
            break
        if done - settled >= _BLOCK:
            settled = _settle(society, urns, settled, done, listed)
        x = rng.random() * (children + given + 2 * rho * done)
        done += 1
        work += 1
        if x >= children + given:
            source, turned = divmod(min(int((x - children - given) / rho), 2 * done - 3), 2)
            prefetch(callers, source)
            prefetch(called, source)
            callers[done - 1], called[done - 1] = ~source, turned
            continue
        i, agent = _owner_and_name(gifts, _next_single(rng, society, int(x), children, given), size)
        _look_ahead(society, urns, size, listed)
        newcomer = agents[agent, _SEAT] == 0
        if newcomer:
            _seat(society, urns, agent, seats, size, listed)
            seats += 1
        j = agents[agent, _SEAT] - 1
        callers[done - 1], called[done - 1] = i, j
        if listed:  # the lists of a first meeting are drawn from urns that are up to date
            settled = _settle(society, urns, settled, done, listed)
        if not add_pair(urns, min(i, j), max(i, j)):
            continue

        for side in range(2):
            giver, partner = (j, i) if side else (i, j)
            if not listed:
                for place in range(size):
                    swapped[side, place] = agents[2 + giver * size + place, _WINDOW]
            elif side and newcomer:  # its children are all the names that it can give
                for place in range(size):
                    swapped[side, place] = 2 + giver * size + place
            else:
                work += _draw_names(rng, rho, size, society, urns, giver, seated[partner], side)
        for side in range(2):
            giver, partner = (j, i) if side else (i, j)
            given = _give(society, urns, side, size, partner, given, listed)
            if strategy == _SSW or (strategy == _ASW and not side):
                _to_front(agents, 2 + giver * size, size, seated[partner])
        work += size
    _settle(society, urns, settled, done, listed)
    return done, seats, given


@leaf
def _next_single(rng: Generator, society: _Society, ball: int, children: int, given: int) -> int:
    """A uniform single ball, as k for a child's and ~k for a gift, given another such `ball`.

    It is mostly one that was drawn a few turns early, so that its records could be asked for. That
    one was uniform over the balls of its time, and stands in only where `ball` is one of those too.
    """
    ahead = society.ahead
    ball = ball if ball < children else ~(ball - children)
    if -ahead[0, 2] <= ball < ahead[0, 1]:
        ball = ahead[0, 0]
    for turn in range(len(ahead) - 1):
        for column in range(3):
            ahead[turn, column] = ahead[turn + 1, column]
    ahead[-1, 0] = int(rng.random() * (children + given)) - given
    ahead[-1, 1], ahead[-1, 2] = children, given
    return ball


@leaf
def _owner_and_name(gifts: Array, ball: int, size: int) -> tuple[int, int]:
    return (ball // size, 2 + ball) if ball >= 0 else (gifts[~ball, 0], gifts[~ball, 1])


@leaf
def _look_ahead(society: _Society, urns: Ledger, size: int, listed: bool) -> None:
    """Ask for what the coming single balls will need, one link of that chain a turn."""
    agents, gifts, ahead = society.agents, society.gifts, society.ahead
    prefetch(gifts, 2 * ~ahead[3, 0])
    prefetch(agents, 2 * _owner_and_name(gifts, ahead[2, 0], size)[1])
    for turn in range(2):
        i, agent = _owner_and_name(gifts, ahead[turn, 0], size)
        j = agents[agent, _SEAT] - 1
        for seat in (i, max(j, 0)):
            if turn:
                prefetch(society.seated, seat)
                if listed:
                    expect_list(urns, 2 * seat)
                    expect_list(urns, 2 * seat + 1)
                else:
                    prefetch(agents, 2 * (2 + seat * size))
            elif listed:
                for which in (2 * seat, 2 * seat + 1):
                    expect_entry(urns, which, 0)
                    expect_entry(urns, which, length(urns, which))
        if turn and j >= 0:
            expect_pair(urns, min(i, j), max(i, j))


@leaf
def _settle(society: _Society, urns: Ledger, start: int, stop: int, listed: bool) -> int:
    """Fetch the calls that repeat the call ~k, and enter all calls in their agents' lists.

    Doing that for several steps at once lets their cache misses overlap.
    """
    callers, called = society.callers, society.called
    for t in range(start, stop):
        if callers[t] < 0:
            one, other = callers[~callers[t]], called[~callers[t]]
            callers[t], called[t] = (other, one) if called[t] else (one, other)
    if listed:
        for t in range(start, stop):
            for seat in (callers[t], called[t]):
                expect_entry(urns, 2 * seat + 1, length(urns, 2 * seat + 1))
                prefetch(society.seated, seat)
        for t in range(start, stop):
            append(urns, 2 * callers[t] + 1, society.seated[called[t]])
            append(urns, 2 * called[t] + 1, society.seated[callers[t]])
    return stop


@leaf
def _seat(society: _Society, urns: Ledger, agent: int, seat: int, size: int, listed: bool) -> None:
    society.agents[agent, _SEAT] = seat + 1
    society.seated[seat] = agent
    eldest = 2 + seat * size
    if listed:
        start = lengthen(urns, 2 * seat, size)
        for child in range(size):
            urns.pool[start + child] = eldest + child
    else:
        for child in range(eldest, eldest + size):
            society.agents[child, _WINDOW] = child


@leaf
def _give(
    society: _Society, urns: Ledger, side: int, size: int, seat: int, given: int, listed: bool
) -> int:
    """Put a ball of each of a list's first `size` names in an urn, but for its owner's own."""
    gifts, names, own = society.gifts, society.swapped, society.seated[seat]
    start = lengthen(urns, 2 * seat, size) if listed else 0  # such a list never has the owner
    for place in range(size):
        name = names[side, place]
        gifts[given, 0], gifts[given, 1] = seat, name
        given += name != own
        if listed:
            urns.pool[start + place] = name
    return given


@leaf
def _to_front(agents: Array, window: int, size: int, name: int) -> None:
    carried = name
    for place in range(window, window + size):
        agents[place, _WINDOW], carried = carried, agents[place, _WINDOW]
        if carried == name:
            break


@leaf
def _draw_names(
    rng: Generator,
    rho: float,
    size: int,
    society: _Society,
    urns: Ledger,
    seat: int,
    partner: int,
    side: int,
) -> int:
    """Fill one side of `swapped` with different names, by weight. Returns the work done.

    A name that is taken is drawn again. Where such names fill the urn that could go on for ever,
    so once it has cost as much as a scan of the urn would, the draw is made by a scan.
    """
    taken, names = society.taken, society.swapped
    singles, calls = length(urns, 2 * seat), length(urns, 2 * seat + 1)
    total, per_call = singles + rho * calls, 1 / max(rho, 1)
    for slot in range(len(taken)):
        taken[slot] = 0
    _take(taken, partner)
    drawn = work = in_vain = 0
    while drawn < size:
        if in_vain > singles + calls:
            names[side, drawn] = _scan(rng, rho, taken, urns, seat)
            _take(taken, names[side, drawn])
            drawn, in_vain = drawn + 1, 0
            continue
        # All that are missing at once and without a branch, so that their cache misses overlap.
        before = drawn
        for ahead in range(before, size):
            x = rng.random() * total
            call = x >= singles
            place = min(int((x - singles) * per_call), calls - 1) if call else int(x)
            names[side, ahead] = entry(urns, 2 * seat + call, place)
        for ahead in range(before, size):
            name = names[side, drawn] = names[side, ahead]
            drawn += _take(taken, name)
        in_vain = 0 if drawn > before else in_vain + size - before
        work += size - before
    return work


@leaf
def _scan(rng: Generator, rho: float, taken: Array, urns: Ledger, seat: int) -> int:
    """A name of the urn by weight, among those that are not taken."""
    chosen, free = 0, 0.0
    for call in range(2):
        weight = rho if call else 1.0
        for place in range(length(urns, 2 * seat + call)):
            name = entry(urns, 2 * seat + call, place)
            if not taken[slot_of(taken, name + 1)]:
                free += weight
                if rng.random() * free < weight:
                    chosen = name
    return chosen


@leaf
def _take(taken: Array, name: int) -> bool:
    slot = slot_of(taken, name + 1)
    free = taken[slot] == 0
    taken[slot] = name + 1
    return free
