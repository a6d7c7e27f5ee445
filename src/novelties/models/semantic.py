"""The urn with semantic triggering.

Giving near balls weight 1 and the others η is the same as giving η to all and a further 1 − η to
the near ones. A step picks one of those two parts, and then a ball inside it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from novelties.events import Events
from novelties.models.base import STAGE, Theory
from novelties.models.groups import GroupedModel, labelled, with_room
from novelties.models.growth import urn_theory
from novelties.progress import slices
from novelties.support.jit import Array, kernel, leaf, prefetch

# A group's seen members form a chain from `eldest` through `sibling` to `youngest`. Elders have
# had the most reinforcement, so a draw that follows the chain ends early.
_GROUP = np.dtype([(field, np.int32) for field in ("draws", "members", "eldest", "youngest")])
_ITEM = np.dtype([(field, np.int32) for field in ("group", "draws", "sibling")])
_NEW = -1
_AHEAD = 256


@dataclass(frozen=True)
class SemanticUrn(GroupedModel):
    """The urn in which related things are more likely to follow one another.

    Balls come in groups with a common label. The last item's group, that group's mother and the
    last item's children have weight 1, and all other balls have weight `eta`.

    Args:
        rho: The copies of a drawn ball that are put back with it. It need not be whole.
        nu: A novelty adds a group of `nu + 1` new colours, its children.
        eta: From 0 to 1. At 1 this is the plain urn.
        n0: The balls at the start, a multiple of `nu + 1`. By default, one group.
    """

    name: ClassVar[str] = "semantic"

    @property
    def theory(self) -> Theory:
        if self.eta == 1:
            plain = urn_theory(self.rho, self.nu)
            return Theory(plain.statement, plain.beta, plain.alpha, self._beta_bounds, plain.rate)
        if (bounds := self._beta_bounds) is None:
            return Theory("The paper's bounds on β do not cover ρ = 0, ν = 0 or η = 0.")
        low, high = bounds
        if low == high:
            return Theory("With νη ≥ ρ, both of the paper's bounds give β = 1.", 1.0, None, bounds)
        return Theory(
            f"β lies between νη/ρ = {low:.3g} and min(ν/ρ, 1) = {high:.3g}. α nears 1/β only in "
            "very long runs.",
            beta_bounds=bounds,
        )

    def generate(self, steps: int, rng: Generator) -> Events:
        founders = self._founders
        rules = float(self.rho), self.nu + 1, float(self.eta), founders
        items = np.empty(steps, np.int32)
        seen, groups = np.zeros(0, _ITEM), np.zeros(0, _GROUP)
        distinct = 0
        for start, stop in slices(steps, STAGE):
            seen = with_room(seen, distinct + stop - start, steps)
            groups = with_room(groups, founders + len(seen), founders + len(seen))
            distinct = _draw(rng, rules, items, seen, groups, start, stop, distinct)
        return labelled(items, seen["group"][:distinct], founders)


@kernel
def _draw(
    rng: Generator,
    rules: tuple[float, int, float, int],
    items: Array,
    seen: Array,
    groups: Array,
    start: int,
    stop: int,
    distinct: int,
) -> int:
    rho, size, eta, founders = rules
    ahead = np.empty(_AHEAD, np.int32)
    left = old_steps = old_groups = 0
    item = items[start - 1] if start else _NEW
    for t in range(start, stop):
        if not left or t > 2 * old_steps:
            left, old_steps, old_groups = _AHEAD, t, founders + distinct
            _draw_ahead(rng, rules, items[:t], seen, groups[:old_groups], ahead)

        everything = size * (founders + distinct) + rho * t
        near = in_own = in_children = 0.0
        own = children = mother = 0
        if t:
            own, children = seen[item].group, founders + item
            mother = own - founders
            in_own = size + rho * groups[own].draws
            in_children = size + rho * groups[children].draws
            near = in_own + in_children + (1 + rho * seen[mother].draws if mother >= 0 else 0)

        group = own
        if rng.random() * (eta * everything + (1 - eta) * near) < (1 - eta) * near:
            x = rng.random() * near
            if x < in_own:
                item = _by_weight(seen, groups, own, x, rho, size)
            elif x < in_own + in_children or mother < 0:
                group = children
                item = _by_weight(seen, groups, children, x - in_own, rho, size)
            else:
                item = mother
        else:
            x = rng.random() * everything
            if x < size * old_groups + rho * old_steps:
                left -= 1
                item = ahead[left]
            elif x < size * old_groups + rho * t:
                item = items[old_steps + int(rng.random() * (t - old_steps))]
            else:
                item = ~(old_groups + int(rng.random() * (founders + distinct - old_groups)))
            if item < 0:
                group = ~item
                item = _by_weight(seen, groups, group, rng.random() * size, 0.0, size)

        if item == _NEW:
            item = distinct
            distinct += 1
            _join(seen, groups, item, group)
        items[t] = item
        seen[item].draws += 1
        groups[seen[item].group].draws += 1
    return distinct


@kernel
def _draw_ahead(
    rng: Generator,
    rules: tuple[float, int, float, int],
    items: Array,
    seen: Array,
    groups: Array,
    ahead: Array,
) -> None:
    """Draw balls from the urn as it stands: a copy as its item, an original as ~(its group).

    No ball ever leaves, so these serve for later draws that fall on a ball that is there by now.
    Drawing many at once lets the cache misses overlap.
    """
    rho, size, _, founders = rules
    copies = rho * len(items)
    for k in range(len(ahead)):
        copy = rng.random() * (copies + size * len(groups)) < copies
        u = rng.random()
        ahead[k] = int(u * len(items)) if copy else ~int(u * len(groups))
        prefetch(items, max(ahead[k], 0))
    for k in range(len(ahead)):
        if ahead[k] >= 0:
            ahead[k] = items[ahead[k]]
            prefetch(seen, ahead[k])
            prefetch(groups, founders + ahead[k])
    for ball in ahead:
        group = seen[ball].group if ball >= 0 else ~ball
        prefetch(groups, group)
        prefetch(seen, group - founders)


@leaf
def _by_weight(seen: Array, groups: Array, group: int, x: float, rho: float, size: int) -> int:
    """The member at `x` along a group's weight, where the unseen ones lie first."""
    members = groups[group].members
    x -= size - members
    if x < 0 or not members:
        return _NEW
    item = groups[group].eldest
    for _ in range(members - 1):  # the youngest takes whatever rounding leaves over
        x -= 1 + rho * seen[item].draws
        if x < 0:
            break
        item = seen[item].sibling
    return item


@leaf
def _join(seen: Array, groups: Array, item: int, group: int) -> None:
    seen[item].group = group
    if groups[group].members:
        seen[groups[group].youngest].sibling = item
    else:
        groups[group].eldest = item
    groups[group].youngest = item
    groups[group].members += 1
