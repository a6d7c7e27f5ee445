"""What goes on the page of each kind of result, and in which order."""

from __future__ import annotations

from dataclasses import fields
from pathlib import PurePath
from typing import Any

from novelties.analysis import Analysis
from novelties.readers.options import Options
from novelties.report import analysis_page
from novelties.report.page import Page
from novelties.results.reading import READ, reading
from novelties.results.sections import Section, TextTable
from novelties.support.formatting import some

# By the result's class: the verb that makes it, and its page's title.
_VERBS = {
    "Analysis": ("analyze", "Novelties"),
    "Comparison": ("compare", "Histories compared"),
    "Fit": ("fit", "Models fitted"),
    "Forecast": ("forecast", "Forecast of novelties"),
}
_FILES_LISTED = 20


def page_of(result: Any, command: str | None) -> Page:
    if type(result).__name__ not in _VERBS:
        verbs = ", ".join(verb for verb, _ in _VERBS.values())
        raise TypeError(f"Expected the result of one of {verbs}, not {type(result).__name__}.")
    verb, title = _VERBS[type(result).__name__]
    run = result.provenance
    described = getattr(result, "input", None)
    if isinstance(result, Analysis):
        lead, sections = analysis_page.lead(result), analysis_page.sections(result)
    else:
        lead, sections = [], list(result._findings())
    if described is not None:
        sections = [section for section in sections if section.heading != READ]
        sentences = reading(described, run) or ["A history given in Python."]
        sections.append(Section(READ, sentences, _files(run)))
    elif run["inputs"]:
        sections.append(Section("Files", [], _files(run)))
    repeat = _python(verb, described, run) if command is None else [command]
    return Page(title, _subject(described, run), lead, sections, result._methods(), repeat)


def _subject(described: dict[str, Any] | None, run: dict[str, Any]) -> str:
    names = [PurePath(file["name"]).name for file in run["inputs"]]
    if not names and described and "model" in described:
        return f"A run of the model {described['model']}"
    return some(names)


def _files(run: dict[str, Any]) -> TextTable | None:
    rows = [[f["name"], f"{f['bytes']:,}", f["sha256"][:16]] for f in run["inputs"][:_FILES_LISTED]]
    if (more := len(run["inputs"]) - _FILES_LISTED) > 0:
        rows.append([f"and {more:,} more", "", ""])
    return TextTable(["file", "bytes", "start of SHA-256"], rows) if rows else None


def _python(verb: str, described: dict[str, Any] | None, run: dict[str, Any]) -> list[str]:
    def call(function: str, first: str, options: dict[str, Any]) -> str:
        given = (f"{key}={value!r}" for key, value in options.items() if value is not None)
        return f"nv.{function}({', '.join([first, *given])})"

    options = dict(run["options"])
    read = {f.name: options.pop(f.name) for f in fields(Options) if f.name in options}
    lines = ["import novelties as nv"]
    names = [file["name"] for file in run["inputs"]]
    if described is not None and "subset_of" not in described and 0 < len(names) <= _FILES_LISTED:
        lines.append("events = " + call("read", repr(names if names[1:] else names[0]), read))
    subject = "histories" if described is None else "events"
    return [*lines, call(verb, subject, options | {"rng": run["seed"]})]
