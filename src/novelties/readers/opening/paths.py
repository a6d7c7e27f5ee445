"""From what the user named to a list of files."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath

from novelties.errors import InputError, MissingFileError
from novelties.support.files import PathLike

STDIN = "-"


@dataclass(frozen=True)
class File:
    """`name` is as the user gave it; `path` is absolute, so that a worker finds it too."""

    name: str
    path: str
    named: bool  # by the user, and not merely found in a folder or by a pattern

    @property
    def rereadable(self) -> bool:
        """False for standard input and pipes."""
        return self.path != STDIN and Path(self.path).is_file()


def find_files(paths: PathLike | Iterable[PathLike]) -> list[File]:
    """Paths in the order given, with each folder and pattern expanded in name order."""
    given = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not given:
        raise InputError("No path was given. Name a file, a folder or a pattern.")
    files = [file for path in given for file in _expand(os.fspath(path))]
    seen = set()
    for file in files:
        if (real := os.path.realpath(file.path)) in seen:
            raise InputError(f"{file.name} is among the inputs twice. Give each file once.")
        seen.add(real)
    return files


def name_order(name: str) -> tuple[list[str | int], str]:
    """A sort key under which part 10 comes after part 9."""
    pieces = re.split(r"([0-9]{1,30})", name.casefold())
    return [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)], name


def is_hidden(name: str) -> bool:
    """Whether a path inside a folder or archive is the operating system's and not the user's."""
    return any(
        (part.startswith(".") and part != "..") or part in ("__MACOSX", "Thumbs.db", "desktop.ini")
        for part in PurePath(name).parts
    )


def _expand(name: str) -> list[File]:
    if name == STDIN:
        return [File("standard input", STDIN, named=True)]
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's own raises on an unknown user)
    if name and os.path.lexists(path) and not path.is_dir():
        return [File(name, str(path.absolute()), named=True)]
    if name and path.is_dir():
        found = list(_walk(path))
        if not found:
            raise InputError(f"The folder {name} holds no files. Check the path.")
    else:
        matches = map(Path, glob.glob(str(path), recursive=True) if name else ())  # noqa: PTH207
        found = list({file for match in matches for file in _walk(match)})
        if not found:
            raise MissingFileError(f"There is no file or folder {name}. Check the path.")
    found.sort(key=lambda file: name_order(str(file)))
    return [File(str(file), str(file.absolute()), named=False) for file in found]


def _walk(path: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    if not path.is_dir():
        yield path
    elif (real := path.resolve()) not in above:  # a link may lead back up
        try:
            entries = [entry for entry in path.iterdir() if not is_hidden(entry.name)]
        except OSError as error:
            raise InputError(f"Cannot list {path}: {error.strerror}.") from None
        for entry in entries:
            yield from _walk(entry, (*above, real))
