"""When the files of a dump are worth a process each. Their parser holds Python's global lock."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from pathlib import Path

from novelties.errors import InputError
from novelties.readers.opening.metering import Meter
from novelties.readers.opening.paths import File, find_files
from novelties.readers.opening.sources import open_sources
from novelties.readers.options import Options
from novelties.readers.wiki.dump import recognise
from novelties.support import memory, parallel
from novelties.support.processes import Processes

WORTH_A_PROCESS = 5 * 10**7  # bytes of XML
_BYTES_A_PROCESS = 8 * 10**8
_USUAL_PACKING = 30


@contextmanager
def processes_for(paths: Sequence[str], executor: Executor | None) -> Iterator[Executor | None]:
    """`executor`, or without one, processes if these are several large files of a wiki."""
    if executor is None and (size := _processes_wanted(find_files(paths))) > 1:
        with Processes(size) as processes:
            yield processes
    else:
        yield executor


def _processes_wanted(files: list[File]) -> int:
    if len(files) < 2 or parallel.cores() < 2 or not all(file.rereadable for file in files):
        return 0
    try:
        sizes = {file: Path(file.path).stat().st_size for file in files}
        largest = max(files, key=sizes.__getitem__)
        beside = sum(sizes.values()) - sizes[largest]
        if beside * _USUAL_PACKING < WORTH_A_PROCESS:
            return 0
        with closing(open_sources(largest, Meter())) as sources:
            if (first := next(sources, None)) is None or not recognise(first, Options()):
                return 0
    except (OSError, InputError):  # which the reading itself will report
        return 0
    shares = beside * (_USUAL_PACKING if first.path is None else 1) // WORTH_A_PROCESS
    return min(parallel.cores(), len(files), 1 + shares, memory.available() // _BYTES_A_PROCESS)
