"""The parts of every JSON document that say what was read and how to repeat the run."""

from __future__ import annotations

from typing import Any

from novelties.events import Events
from novelties.support.jsonable import jsonable
from novelties.version import __version__

SCHEMA = 1

_INPUT_KEYS = ("kind", "columns", "details", "ignored", "model", "parameters", "seed", "source")


def describe_input(events: Events) -> dict[str, Any]:
    """The `input` key: what the history was taken for, and the fate of every row."""
    origin = events.origin
    # The rows of a file say nothing about a part of it.
    counts = {} if "subset_of" in origin else origin
    described = {
        "format": origin.get("format", "python"),
        "rows": counts.get("rows", len(events)),
        "used": counts.get("used", len(events)),
        "skipped": counts.get("skipped", {}),
    }
    return jsonable(described | {k: origin[k] for k in (*_INPUT_KEYS, "subset_of") if k in origin})


def describe_run(events: Events, options: dict[str, Any], seed: int | None) -> dict[str, Any]:
    """The `provenance` key. `options` are the verb's own, to which the reader's are added."""
    return jsonable(
        {
            "version": __version__,
            "options": events.origin.get("options", {}) | options,
            "seed": seed,
            "inputs": events.origin.get("files", []),
        }
    )
