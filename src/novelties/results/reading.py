"""What a history was taken for and what was left out, in sentences."""

from __future__ import annotations

from typing import Any

from novelties.results.sections import Section
from novelties.support.formatting import count, some

READ = "What was read"


def what_was_read(described: dict[str, Any], provenance: dict[str, Any]) -> Section:
    return Section(READ, reading(described, provenance), appendix=True)


def reading(described: dict[str, Any], provenance: dict[str, Any]) -> list[str]:
    """Sentences on an `input`: what it was taken for, and what was left out."""
    sentences = []
    if {"model", "parameters", "seed"} <= described.keys():
        values = ", ".join(f"{key} = {value}" for key, value in described["parameters"].items())
        sentences.append(
            f"A run of the model {described['model']} ({values}) with seed {described['seed']}."
        )
    if files := [file["name"] for file in provenance["inputs"]]:
        sentences.append(f"Read {some(files)} as {described['format']}.")
        if columns := described.get("columns"):
            used = "; ".join(f"{role} from {name}" for role, name in columns.items() if name)
            sentences[-1] += f" Columns: {used}."
    if "subset_of" in described:
        sentences.append(f"This is a part of its {count(described['subset_of'], 'event')}.")
    elif files:
        tabular = described.get("columns") or described["format"] in ("CoNLL-U", "CHAT")
        lines = "text" in (described["format"], described.get("kind")) and not tabular
        rows = count(described["rows"], "line" if lines else "row")
        reasons = "; ".join(f"{n:,} {reason}" for reason, n in described["skipped"].items())
        left_out = f" Left out: {reasons}." if reasons else ""
        sentences.append(f"{described['used']:,} of {rows} gave events.{left_out}")
    if details := described.get("details"):
        facts = (f"{key.replace('_', ' ')}: {_fact(value)}" for key, value in details.items())
        sentences.append(_capital("; ".join(facts)) + ".")
    if ignored := described.get("ignored"):
        sentences.append(f"Passed over {some([f'{n} ({why})' for n, why in ignored.items()])}.")
    return sentences


def _fact(value: Any) -> str:
    return f"{value:,}" if type(value) is int else str(value)


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
