"""Figures as files for a paper."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from novelties.plots import Figure
from novelties.plots.images import FORMATS, render
from novelties.progress import checkpoint
from novelties.support import files
from novelties.support.files import PathLike
from novelties.support.spreadsheets import write_csv


def write_each(figures: Sequence[Figure], folder: PathLike, inputs: Sequence[str]) -> list[Path]:
    """Write the figures and their numbers, unless one of the files would replace an input."""
    home = files.check_writable(folder, folder=True)
    paths = [home / f"{figure.name}.{kind}" for figure in figures for kind in (*FORMATS, "csv")]
    for path in paths:
        files.check_writable(path, inputs=inputs, kind=path.suffix[1:])
    for done, figure in enumerate(figures):
        checkpoint("Drawing figures", done, len(figures))
        for kind, image in render(figure).items():
            with files.whole_or_nothing(home / f"{figure.name}.{kind}") as scratch:
                scratch.write_bytes(image)
        write_csv(home / f"{figure.name}.csv", figure.table())
    return paths
