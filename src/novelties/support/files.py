"""Writing files whole or not at all, never over an input, and over nothing but our own output."""

from __future__ import annotations

import errno
import os
import re
import secrets
import shutil
import stat
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from novelties.errors import InputError
from novelties.progress import checkpoint
from novelties.support import signatures

PathLike = str | os.PathLike[str]

_SCRATCH = re.compile(r"\.(?P<start>.{1,40})\.[0-9a-f]{8}\.unfinished")
_SECONDS_TO_TIDY = 3 if os.name == "nt" else 0.3
_unfinished: set[Path] = set()
# By the name that results record: where each input lay, and what it was if it has moved since.
_inputs: dict[str, set[str | tuple[int, ...]]] = {}


def remember_input(name: str, file: str | IO[Any]) -> None:
    """Note which file `name` means now. It may mean another, or none, by the time of writing."""
    known = _inputs.setdefault(name, set())
    with suppress(OSError, ValueError, AttributeError):  # a stream need not have a descriptor
        if isinstance(file, str):
            known.add(os.path.realpath(file))
        known.add(_identity(os.stat(file if isinstance(file, str) else file.fileno())))  # noqa: PTH116


def check_writable(
    path: PathLike, *, folder: bool = False, inputs: Iterable[str] = (), kind: str | None = None
) -> Path:
    """Refuse, before any work is done, a target that cannot or must not be written.

    Args:
        inputs: The names of the files that were read, as their fingerprints give them.
        kind: What is to be written, as `signatures.kind_of` calls it. With it, a file that
            `whole_or_nothing` would refuse to replace is refused now.

    Returns:
        The absolute path, with `~` and links resolved.
    """
    with _refusing(path):
        target = resolved(path)
        if (status := _status(target)) is not None:
            if not (stat.S_ISDIR if folder else stat.S_ISREG)(status.st_mode):
                wanted = "folder" if folder else "plain file"
                raise InputError(f"{path} exists and is not a {wanted}. Choose another name.")
            if any(_is_input(status, name) for name in inputs):
                raise InputError(
                    f"{path} is also an input, and would be lost. Choose another name."
                )
            if not folder and not os.access(target, os.W_OK):
                raise InputError(f"{path} is write-protected. Choose another name.")
            if kind is not None and status.st_size and signatures.kind_of(target) != kind:
                raise not_ours(path)
        home = next(p for p in (target, *target.parents)[not folder :] if _status(p))
        if not home.is_dir() or not os.access(home, os.W_OK):
            raise InputError(f"Cannot write {path}: {home} is no writable folder. Choose another.")
        for part in target.relative_to(home).parts:
            _status(home / part)  # a name that is too long shows only in a folder that exists
    return target


def resolved(path: PathLike) -> Path:
    """The absolute path of a target, with `~` and links resolved."""
    with _refusing(path):
        expanded = os.path.expanduser(path)  # noqa: PTH111 (Path's own raises on an unknown user)
        if re.match(r"~[^/\\]*[/\\]", expanded) and not os.path.lexists(Path(expanded).parts[0]):
            raise OSError(errno.ENOENT, "there is no such home folder")
        try:
            return Path(os.path.realpath(expanded))
        except ValueError:
            raise OSError(errno.EINVAL, "no file can have this name") from None


@contextmanager
def whole_or_nothing(path: PathLike, *, ours: bool = False) -> Iterator[Path]:
    """Give a scratch path, and move it to `path` only if the block succeeds.

    A file at `path` is replaced only if it is empty or is earlier output of the same kind, or if
    the caller knows in some other way that it is `ours`.
    """
    target = check_writable(path)
    scratch = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.unfinished")
    _unfinished.add(scratch)
    try:
        with _refusing(path):
            checkpoint()  # nothing is begun once `discard_unfinished` may have run
            target.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                if not (ours or signatures.may_replace(target, scratch)):
                    raise not_ours(path)
                with suppress(OSError):  # a private file stays private, where modes exist
                    shutil.copymode(target, scratch)
            scratch.replace(target)
    finally:
        remove(scratch)
        _unfinished.discard(scratch)


def write_text(path: PathLike, text: str) -> None:
    with whole_or_nothing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace")


def not_ours(path: PathLike) -> InputError:
    return InputError(
        f"{path} exists, and is no earlier output of this kind from novelties, so it would be "
        "lost. Choose another name, or move it away."
    )


def discard_unfinished() -> None:
    """Remove the scratch files of writes in progress, for a process about to exit at once.

    Their writers get a moment to do so themselves, since Windows removes no file that is open.
    """
    end = time.monotonic() + _SECONDS_TO_TIDY
    while _unfinished and time.monotonic() < end:
        time.sleep(0.01)
    for scratch in list(_unfinished):
        remove(scratch)


def discard_leftovers(folder: Path, start: str) -> None:
    """Remove the scratch files that killed writers left, of names that begin with this pattern."""
    for path in folder.glob(".*.unfinished"):
        if (name := _SCRATCH.fullmatch(path.name)) and re.match(start, name["start"]):
            remove(path)


def remove(path: Path) -> None:
    """Tidying up never fails the work."""
    with suppress(OSError):
        path.unlink()


def as_text(name: str) -> str:
    """A file's name with any bytes that are no UTF-8 spelt out, as in `caf\\xe9.txt`."""
    try:
        return name.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")
    except UnicodeEncodeError:  # half of a UTF-16 pair, which Windows allows
        return name.encode("utf-8", "backslashreplace").decode()


def reason(error: BaseException) -> str:
    """The system's own words for a failure, without its number and path."""
    return getattr(error, "strerror", None) or str(error).partition("\n")[0]


@contextmanager
def _refusing(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {reason(error)}. Choose another place.") from error


def _status(path: Path) -> os.stat_result | None:
    """None for what is absent. Unlike `Path.exists`, this does not hide a loop of links."""
    try:
        return path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None


def _identity(status: os.stat_result) -> tuple[int, ...]:
    """An inode alone would not do, since that of a deleted file is given to the next."""
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


def _is_input(target: os.stat_result, name: str) -> bool:
    """A name that this process did not read itself is taken for a path."""
    for known in tuple(_inputs.get(name, (name,))):
        with suppress(OSError, ValueError):
            if isinstance(known, str) and os.path.samestat(target, resolved(known).stat()):
                return True
        if known == _identity(target):
            return True
    return False
