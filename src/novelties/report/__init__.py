"""A result as one HTML page, or as a folder of figures."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from novelties.report.contents import page_of
from novelties.report.figures import write_each
from novelties.report.page import render
from novelties.support import files
from novelties.support.files import PathLike


def write_report(result: Any, path: PathLike) -> None:
    """Write any result, such as that of `analyze`, `fit` or `sweep`, as one offline page."""
    write_page(result, path, command=None)


def write_page(result: Any, path: PathLike, command: str | None) -> None:
    """`write_report`, with the `command` that repeats the run in place of the Python for it."""
    page = page_of(result, command)
    files.check_writable(path, inputs=_inputs(result), kind="html")
    files.write_text(path, render(page))


def write_figures(result: Any, folder: PathLike) -> list[Path]:
    """Write each figure of a result's report as SVG, PDF and PNG, and its numbers as CSV.

    Returns the files written. Others in the folder are left as they are.
    """
    return write_each(page_of(result, None).figures, folder, _inputs(result))


def _inputs(result: Any) -> list[str]:
    return [file["name"] for file in getattr(result, "provenance", {}).get("inputs", ())]
