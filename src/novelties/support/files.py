"""Writing files whole or not at all, and never over an input."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from novelties.errors import InputError

PathLike = str | os.PathLike[str]

UNFINISHED_SUFFIX = ".unfinished"
_unfinished: set[Path] = set()


@contextmanager
def whole_or_nothing(path: PathLike) -> Iterator[Path]:
    """Give a scratch path, and move it to `path` only if the block succeeds."""
    target = check_writable(path)
    scratch = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}{UNFINISHED_SUFFIX}")
    _unfinished.add(scratch)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Choose another place."
        ) from error
    finally:
        if scratch.exists():
            scratch.unlink()
        _unfinished.discard(scratch)


def discard_unfinished() -> None:
    """Remove the scratch files of writes in progress, for a process about to exit at once."""
    for scratch in list(_unfinished):
        scratch.unlink(missing_ok=True)


def check_writable(path: PathLike, *, folder: bool = False, inputs: Iterable[str] = ()) -> Path:
    """Refuse, before any work is done, a target that cannot be written or that is an input."""
    target = Path(path).expanduser().resolve()
    if target.exists():
        if not (target.is_dir() if folder else target.is_file()):
            kind = "folder" if folder else "plain file"
            raise InputError(f"{path} exists and is not a {kind}. Choose another name.")
        if any(Path(name).exists() and target.samefile(name) for name in inputs):
            raise InputError(f"{path} is also an input, and would be lost. Choose another name.")
    home = next(p for p in (target, *target.parents)[not folder :] if p.exists())
    if not home.is_dir() or not os.access(home, os.W_OK):
        raise InputError(f"Cannot write {path}: {home} is no writable folder. Choose another.")
    return target


def write_text(path: PathLike, text: str) -> None:
    with whole_or_nothing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace")
