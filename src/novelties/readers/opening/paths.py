"""From what the user named to a list of files."""

from __future__ import annotations

import glob
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any

from novelties.errors import InputError, MissingFileError
from novelties.support.files import as_text, reason, remember_input

STDIN = "-"
_SHELL_LEAVES_PATTERNS = os.name == "nt"


@dataclass(frozen=True)
class File:
    """One input.

    Attributes:
        name: As the user gave it, with any bytes that are no UTF-8 spelt out.
        path: Absolute, so that a worker finds it too, or `STDIN` for what is open already.
        named: Whether the user named it, and it was not merely found in a folder or by a pattern.
        stream: The open file, if one was given in place of a path.
    """

    name: str
    path: str
    named: bool
    stream: Any = field(default=None, compare=False)

    @property
    def rereadable(self) -> bool:
        """False for standard input, pipes and open files."""
        return self.path != STDIN and os.path.isfile(self.path)  # noqa: PTH113 (never raises)


def find_files(paths: Any) -> list[File]:
    """Paths or open files in the order given, with each folder and pattern expanded in name order.

    Each is remembered under its name, so that no result made from it is written over it.
    """
    several = isinstance(paths, Iterable) and not isinstance(paths, str | bytes | os.PathLike)
    given = list(paths) if several and not hasattr(paths, "read") else [paths]
    if not given:
        raise InputError("No path was given. Name a file, a folder or a pattern.")
    files = [file for one in given for file in _files_of(one)]
    seen = set()
    for file in files:
        place = os.path.realpath(file.path) if file.stream is None else id(file.stream)
        if place in seen:
            raise InputError(f"{file.name} is among the inputs twice. Give each file once.")
        seen.add(place)
        remember_input(file.name, file.path if file.stream is None else file.stream)
    return files


def input_names(paths: Sequence[str]) -> list[str]:
    """The names by which `check_writable` knows the files that these paths lead to."""
    return [file.name for file in find_files(paths)] if paths else []


def one_by_one(paths: Sequence[str]) -> list[str]:
    """The histories that these arguments name: one each, or for a lone argument, one a file.

    The shells of Windows leave patterns to the program, so there they are expanded here.
    """
    if len(paths) == 1 and paths[0] != STDIN:
        return [
            one.name if as_text(one.path) == one.path else one.path for one in find_files(paths)
        ]
    if not _SHELL_LEAVES_PATTERNS:
        return list(paths)
    found = (() if os.path.lexists(path) else _matches(path) for path in paths)
    return [one for path, many in zip(paths, found, strict=True) for one in many or [path]]


def name_order(name: str) -> tuple[list[str | int], str]:
    """A sort key under which part 10 comes after part 9."""
    pieces = re.split(r"([0-9]{1,30})", name.casefold())
    return [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)], name


def is_hidden(name: str) -> bool:
    """Whether a path inside a folder or archive is the operating system's and not the user's."""
    return any(
        (part.startswith(".") and part not in (".", ".."))
        or part in ("__MACOSX", "Thumbs.db", "desktop.ini")
        for part in re.split(r"[/\\]", name)
    )


def _files_of(given: Any) -> list[File]:
    if isinstance(given, str | bytes | os.PathLike):
        if (name := os.fsdecode(given)) != STDIN:
            return _expand(name)
        stream = getattr(sys.stdin, "buffer", sys.stdin)
        if stream is None or stream.closed:
            raise InputError("Standard input is closed. Pipe something in, or give a path.")
        return [File("standard input", STDIN, True, stream)]
    if not hasattr(given, "read"):
        raise InputError(
            f"Expected a path or an open file, not {type(given).__name__}. "
            "For data in memory, use novelties.Events."
        )
    if getattr(given, "closed", False):
        raise InputError("The file is closed. Pass it while it is open, or give its path.")
    own = getattr(given, "name", None)
    name = os.fspath(own) if own and isinstance(own, str | PurePath) else "the open file"
    return [File(as_text(name), STDIN, True, given)]


def _expand(name: str) -> list[File]:
    try:
        path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's raises on an unknown user)
        if name and os.path.lexists(path) and not path.is_dir():
            return [File(as_text(name), str(path.absolute()), named=True)]
        if name and os.path.lexists(path):
            found = list(_walk(path))
            if not found:
                raise InputError(f"The folder {name} holds no files. Check the path.")
        else:
            found = list({file for match in _matches(name) for file in _walk(Path(match))})
            if not found:
                raise MissingFileError(f"There is no file or folder {name}. Check the path.")
        found.sort(key=lambda file: name_order(str(file)))
        return [File(as_text(str(file)), str(file.absolute()), named=False) for file in found]
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {name}: {reason(error)}. Check the path.") from None


def _matches(pattern: str) -> list[str]:
    return sorted(glob.glob(os.path.expanduser(pattern), recursive=True), key=name_order)  # noqa: PTH111, PTH207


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
