"""The Python that makes a result again."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

from novelties.readers.options import Options
from novelties.results.result import Result

MOST_FILES = 20


def python_for(result: Result) -> list[str]:
    """Empty for a result that does not record how it was made."""
    if (call := result._call()) is not None:
        return ["import novelties as nv", call]
    if result._verb is None:
        return []
    return _python(result._verb, getattr(result, "input", None), vars(result)["provenance"])


def _python(verb: str, described: dict[str, Any] | None, run: dict[str, Any]) -> list[str]:
    def call(function: str, first: str, options: dict[str, Any]) -> str:
        given = (f"{key}={value!r}" for key, value in options.items() if value is not None)
        return f"nv.{function}({', '.join([first, *given])})"

    options = dict(run["options"])
    read = {f.name: options.pop(f.name) for f in fields(Options) if f.name in options}
    lines = ["import novelties as nv"]
    names = [file["name"] for file in run["inputs"]]
    if described is not None and "subset_of" not in described and 0 < len(names) <= MOST_FILES:
        lines.append("events = " + call("read", repr(names if names[1:] else names[0]), read))
    subject = "histories" if described is None else "events"
    return [*lines, call(verb, subject, options | {"rng": run["seed"]})]
