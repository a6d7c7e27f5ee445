"""What a result's words depend on: the history's own nouns, and the results beside it."""

from __future__ import annotations

from typing import Any

# By kind of history: what an item, a label and a user are called.
_NOUNS = {
    "text": ("token", "label", "text"),
    "music": ("song", "artist", "listener"),
    "tags": ("tag", "label", "user"),
    "wiki": ("page", "mother page", "editor"),
}


def nouns(described: dict[str, Any]) -> tuple[str, str, str]:
    """What to call an item, a label and a user in the history with this `input`."""
    return _NOUNS.get(described.get("kind", ""), ("item", "label", "user"))


def in_own_words(text: str, described: dict[str, Any]) -> str:
    """A sentence of ours with "items" and "labels" as, for example, "songs" and "artists"."""
    item, label, _ = nouns(described)
    return text.replace("items", f"{item}s").replace("labels", f"{label}s")
