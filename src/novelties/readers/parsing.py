"""One file to parts. This is the task that runs on a worker, and that a rerun can skip."""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from novelties.errors import InputError
from novelties.progress import checkpoint
from novelties.readers import wiki
from novelties.readers.detection import reader_for
from novelties.readers.opening import decoding
from novelties.readers.opening.metering import Meter
from novelties.readers.opening.paths import File, name_order
from novelties.readers.opening.sources import Source, UnrelatedError, open_sources
from novelties.readers.opening.streams import BLOCK
from novelties.readers.options import Options
from novelties.readers.parts import Part, Reader
from novelties.support import forks

Parser = Callable[[Reader, Source, Options], Part]


@dataclass
class Parsed:
    """What one file held: its parts, and its unrelated members with the reason for each."""

    fingerprint: dict[str, Any] = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)
    unrelated: dict[str, str] = field(default_factory=dict)


def _as_usual(reader: Reader, source: Source, options: Options) -> Part:
    return reader.parse(source, options)


def parse_file(file: File, options: Options, parse: Parser = _as_usual) -> Parsed:
    """Parse all that `file` holds, and take its fingerprint meanwhile.

    `parse` is called for each file inside it, so that a caller can look on.
    """
    meter = Meter()
    if not file.rereadable:
        parsed = _parse_sources(file, options, meter, parse)
        parsed.fingerprint = _described(file, meter.taken, meter.digest)
        return parsed

    before = _state(file)
    given_up = threading.Event()
    with ThreadPoolExecutor(1) as beside:
        hashing = beside.submit(fingerprint, file, given_up)
        try:
            parsed = _parse_sources(file, options, meter, parse)
            while not wait([hashing], timeout=0.2).done:
                checkpoint()
        finally:
            given_up.set()  # a refusal need not wait for the hash of a large file
    parsed.fingerprint = hashing.result()
    if _state(file) != before:
        raise InputError(f"{file.name} changed while it was read. Try again once it is complete.")
    return parsed


def fingerprint(file: File, given_up: threading.Event | None = None) -> dict[str, Any]:
    digest = hashlib.sha256()
    size = 0
    try:
        with Path(file.path).open("rb") as stream:
            while block := stream.read(BLOCK):
                checkpoint()
                if given_up is not None and given_up.is_set():
                    raise CancelledError
                digest.update(block)
                size += len(block)
    except OSError as error:
        raise InputError(f"Cannot read {file.name}: {error.strerror}.") from None
    return _described(file, size, digest)


def _parse_sources(file: File, options: Options, meter: Meter, parse: Parser) -> Parsed:
    parsed = Parsed()
    name = file.name
    try:
        with closing(open_sources(file, meter)) as sources:
            for source in sources:
                name = source.name
                try:
                    parsed.parts.append(_parse_source(source, options, meter, parse))
                except UnrelatedError as error:
                    parsed.unrelated[name] = str(error)
                if source.path is None and (parsed.parts or source.member):
                    for _ in source.blocks():  # an archive is verified only at its end
                        pass
                name = file.name
    except InputError as error:
        raise InputError(f"Cannot read {name}. {error}") from None
    if not parsed.parts and not parsed.unrelated:
        parsed.unrelated[file.name] = "It is an archive with no files in it."
    parsed.parts.sort(key=lambda part: name_order(part.name))
    return parsed


def _parse_source(source: Source, options: Options, meter: Meter, parse: Parser) -> Part:
    if forks.forked() and not wiki.READER.recognise(source, options):
        forks.require_threads("Reading it")  # only wikis do without the threads of Polars
    try:
        reader = reader_for(source, options)
        meter.expansion = max(meter.expansion, reader.expansion)
        part = parse(reader, source, options)
    except UnrelatedError:
        if source.misnamed:  # passing it over would shorten the history
            raise InputError(
                "It is named like an archive, but is damaged or is none. Fetch or make it again."
            ) from None
        raise
    if options.encoding is not None:
        part.facts["binary"] = decoding.is_binary(source, options.encoding)
    part.name, part.reader = source.name, reader.formats[0]
    return part


def _described(file: File, size: int, digest: Any) -> dict[str, Any]:
    return {"name": file.name, "bytes": size, "sha256": digest.hexdigest()}


def _state(file: File) -> tuple[int, int] | None:
    with suppress(OSError):
        status = Path(file.path).stat()
        return status.st_size, status.st_mtime_ns
    return None
