"""What a result's words depend on: the history's own nouns, and the results beside it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

# By kind of history: what an item, a label and a user are called.
_NOUNS = {
    "text": ("token", "label", "text"),
    "music": ("song", "artist", "listener"),
    "tags": ("tag", "label", "user"),
    "wiki": ("page", "mother page", "editor"),
}


@dataclass(frozen=True)
class Setting:
    """`beside` holds the other results of the same analysis by key, and is empty for one alone."""

    item: str = "item"
    label: str = "label"
    user: str = "user"
    beside: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, described: Mapping[str, Any], beside: Mapping[str, Any] | None = None) -> Setting:
        """The setting of the history with this `input`."""
        item, label, user = _NOUNS.get(described.get("kind", ""), (cls.item, cls.label, cls.user))
        return cls(item, label, user, beside or {})

    @property
    def thing(self) -> str:
        """What clusters: the label, or in a history without labels the item."""
        return self.item if self.beside and self.beside["label_heaps"] is None else self.label

    def own_words(self, text: str) -> str:
        """A sentence of ours with "items" and "labels" as, for example, "songs" and "artists"."""
        return text.replace("items", f"{self.item}s").replace("labels", f"{self.label}s")
