"""The page of any result: its own sections, and the files that it came from."""

from __future__ import annotations

from pathlib import PurePath
from typing import Any

from novelties.report.page import Page
from novelties.report.repeating import MOST_FILES, python_for
from novelties.results.result import Result, sections_of
from novelties.results.sections import Section, TextTable
from novelties.support.formatting import some


def page_of(result: Result, command: str | None) -> Page:
    if not isinstance(result, Result):
        raise TypeError(f"Expected a result, as of analyze or fit, not {type(result).__name__}.")
    run = getattr(result, "provenance", {"inputs": []})
    sections = [*sections_of(result), Section("Files", [], _files(run), appendix=True)]
    repeat = python_for(result) if command is None else [command]
    return Page(result._title, _subject(getattr(result, "input", None), run), sections, repeat)


def _subject(described: dict[str, Any] | None, run: dict[str, Any]) -> str:
    names = [PurePath(file["name"]).name for file in run["inputs"]]
    if not names and described and "model" in described:
        return f"A run of the model {described['model']}"
    return some(names)


def _files(run: dict[str, Any]) -> TextTable | None:
    rows = [[f["name"], f"{f['bytes']:,}", f["sha256"][:16]] for f in run["inputs"][:MOST_FILES]]
    if (more := len(run["inputs"]) - MOST_FILES) > 0:
        rows.append([f"and {more:,} more", "", ""])
    return TextTable(["file", "bytes", "start of SHA-256"], rows) if rows else None
