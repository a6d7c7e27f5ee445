"""What the semantic urn and the graph walk share: things that come in groups of ν + 1.

The first `founders` groups are there from the start. Group `founders + i` holds the children of
item i, so a group's number gives its mother. Only seen items have a record.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from novelties.errors import InputError, whole_number
from novelties.events import NO_MOTHER, Events, assemble
from novelties.models.base import Model, real
from novelties.models.growth import solve_distinct
from novelties.progress import SLICE
from novelties.support import memory
from novelties.support.columns import Column, lookup, renumber
from novelties.support.jit import Array

# Keeps the number of any node, group · (ν + 1) + place, within 63 bits.
_LARGEST_GROUP = 2**31
_BYTES_PER_ITEM = 64  # its record and its children's, with room to double
_BYTES_PER_FOUNDER = 20


@dataclass(frozen=True)
class GroupedModel(Model):
    rho: float
    nu: int
    eta: float
    n0: int | None = None

    def __post_init__(self) -> None:
        nu = whole_number("nu", real("nu", self.nu, most=_LARGEST_GROUP - 1))
        size = nu + 1
        n0 = size if self.n0 is None else whole_number("n0", real("n0", self.n0), least=1)
        if n0 % size:
            raise InputError(
                f"n0 is {n0}, but must be a multiple of the group size nu + 1 = {size}. "
                f"Try {max(1, round(n0 / size)) * size}, or leave it out to start with one group."
            )
        self._set(rho=real("rho", self.rho), nu=nu, eta=real("eta", self.eta, most=1), n0=n0)

    @property
    def _founders(self) -> int:
        assert self.n0 is not None
        return self.n0 // (self.nu + 1)

    @property
    def _beta_bounds(self) -> tuple[float, float] | None:
        """The paper's bounds on β for the semantic urn. Their derivation needs ρ, ν and η."""
        if not (self.rho and self.nu and self.eta):
            return None
        return min(self.nu * self.eta / self.rho, 1.0), min(self.nu / self.rho, 1.0)

    def bytes_needed(self, steps: int) -> float:
        if self._founders + steps > memory.MAX_EVENTS:
            raise InputError(
                f"With n0 = {self.n0:,}, {steps:,} steps could make more than "
                f"{memory.MAX_EVENTS:,} groups, which is the limit. Lower one of the two."
            )
        distinct = float(steps)
        if steps > SLICE:
            # D is not known yet. Take the urn that grows like the paper's lower bound, so as to
            # refuse no run that would fit; `with_room` stops one that outgrows the memory.
            n0 = self._founders * (self.nu + 1)
            nu = self.nu * self.eta
            distinct = float(solve_distinct(np.array(distinct), self.rho, nu, n0, True))
        return 8 * steps + _BYTES_PER_ITEM * distinct + _BYTES_PER_FOUNDER * self._founders


def with_room(records: Array, needed: int, most: int) -> Array:
    """`records`, or a copy with zeros appended: at least `needed` long, and at most `most`."""
    if len(records) >= needed:
        return records
    # Pages cost nothing until they are used, so spare room is cheaper than another copy.
    # A table that is full size at once skips the system calls, which would slow short runs.
    ample = min(8 * needed, memory.available() // 16 // records.itemsize) if most > needed else 0
    larger = blank(min(max(2 * needed, ample), most), records.dtype)
    larger[: len(records)].view(np.uint8)[:] = records.view(np.uint8)  # faster than by field
    return larger


def blank(size: int, dtype: np.dtype[Any]) -> Array:
    """Zeros for a table that grows with D, if they fit."""
    memory.require(size * dtype.itemsize, "The rest of this run", "Ask for fewer steps.")
    return np.zeros(size, dtype)


def labelled(items: Array, group_of: Array, founders: int) -> Events:
    """The events of a run in which item i belongs to `group_of[i]`."""
    label_of = group_of.copy()
    groups = renumber(label_of, founders + len(group_of))
    return assemble(
        Column(items, len(group_of)),
        labels=Column(lookup(label_of, items), len(groups)),
        mothers=np.maximum(groups - founders, NO_MOTHER),
    )
