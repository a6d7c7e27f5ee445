"""What an ensemble is made of: the settings that decide each of its runs."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from types import CodeType
from typing import Any

from novelties.events import Events
from novelties.models.base import Model, origin_of
from novelties.support.seeds import child_seed
from novelties.version import __version__


@dataclass(frozen=True)
class Plan:
    """Runs are numbered from 1. A run does not depend on how many others there are."""

    model: Model
    steps: int
    seed: int

    def origin(self, run: int) -> dict[str, Any]:
        """Another version may draw other numbers from the same seed, so it is recorded too.

        So is a hash of a user's own class, lest runs from before an edit be taken for its own.
        """
        membership = {"seed": self.seed, "run": run, "version": __version__}
        if code := _users_code(type(self.model)):
            membership["code"] = code
        return origin_of(self.model, child_seed(self.seed, run)) | {"ensemble": membership}

    def simulate(self, run: int) -> Events:
        origin = self.origin(run)
        events = self.model.simulate(self.steps, origin["seed"])
        events.origin = origin
        return events


def _users_code(kind: type[Model]) -> str | None:
    own = [base for base in kind.__mro__[:-1] if not base.__module__.startswith("novelties.")]
    members = sorted(
        (name, _described(getattr(inner, "__code__", inner)))
        for base in own
        for name, member in vars(base).items()
        if name == "__init__" or not name.startswith(("__", "_abc"))
        for inner in [getattr(member, "fget", getattr(member, "__func__", member))]
    )
    return hashlib.sha256(repr(members).encode()).hexdigest()[:16] if own else None


def _described(part: Any) -> str:
    """Code and constants as text that is the same in every process, wherever the class stands."""
    if isinstance(part, CodeType):
        return _described((part.co_code, part.co_names, part.co_consts))
    if isinstance(part, tuple):
        return repr([*map(_described, part)])
    if isinstance(part, frozenset):
        return repr(sorted(map(_described, part)))
    return repr(part) if isinstance(part, str | bytes | int | float | None) else ""
