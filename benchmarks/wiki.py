"""Reading a MediaWiki dump, and an estimate of what English Wikipedia would take."""

from __future__ import annotations

import math
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import mwxml
import numpy as np
import polars as pl
import py7zr

import novelties as nv
from benchmarks.harness import DATA, Row, alone, peak, seconds
from novelties.readers import wiki
from novelties.readers.opening.paths import find_files
from novelties.readers.options import Options
from novelties.readers.parsing import parse_file
from novelties.readers.parts import Part
from novelties.support.columns import Column, encode

CHAMORRO = DATA / "wiki/chwiki-pages-meta-history.xml.7z"

# English Wikipedia in 2012. The paper gives the first two. The rest are round assumptions, for
# articles and their redirects; a link is a pair of a page and a target that it ever had.
BYTES, FILES = 20e12, 323
EDITS, PAGES, EDITORS, LINKS, TARGETS = 4e8, 1e7, 5e7, 6e8, 1e8
LARGE_MACHINE_GB = 128

_LINK = re.compile(r"\[\[([^\[\]|#]+)")


def baseline(path: Path) -> None:
    """mwxml and a regex: the links of every revision of every article, and no more."""
    with path.open("rb") as file:
        for page in mwxml.Dump.from_file(file):
            for revision in page:
                if page.namespace == 0:
                    _LINK.findall(revision.text or "")


def unpack(folder: str) -> Path:
    with py7zr.SevenZipFile(CHAMORRO) as archive:
        archive.extractall(folder)
    return next(Path(folder).iterdir())


def enlarge(path: Path, times: int, first: int = 0) -> Path:
    """Copies of a dump's pages, each copy with titles and links of its own."""
    data = path.read_bytes()
    start, end = data.index(b"<page>"), data.rindex(b"</mediawiki>")
    with path.with_name(f"large-{first}.xml").open("wb") as file:
        file.write(data[:start])
        for copy in range(first, first + times):
            file.write(
                re.sub(rb'<title>|redirect title="|\[\[', rb"\g<0>%d" % copy, data[start:end])
            )
        file.write(data[end:])
    return Path(file.name)


def on_two_cores(xml: Path, times: int) -> Row:
    """The whole command, from its start to the saved events, on two files of this many dumps."""
    dumps = [enlarge(xml, times, first) for first in (0, times)]

    def convert(cores: int) -> None:
        command = [sys.executable, "-m", "novelties", "convert", *dumps, "-o", "wiki.parquet"]
        settings = os.environ | {"NOVELTIES_THREADS": str(cores)}
        subprocess.run(command, cwd=xml.parent, env=settings, capture_output=True, check=True)

    two, one = (seconds(partial(convert, cores), repeats=1) for cores in (2, 1))
    work = f"convert two files of {dumps[0].stat().st_size / 1e9:.1f} GB on two cores"
    return Row(work, two, "on one core", one, 0.65)


def popular(rng: np.random.Generator, names: float, size: int) -> np.ndarray:
    """Draws from so many names, of which a few are common and most are rare."""
    return (names * rng.random(size) ** 4).astype(np.int64)


def named(numbers: np.ndarray, prefix: str) -> Column:
    column = encode(pl.Series(numbers))
    return Column(column.codes, column.distinct, prefix + column.vocabulary().cast(pl.String))


def invented_part(file: int, scale: float) -> Part:
    """What one of the files would parse to, in a wiki of `scale` times the size."""
    rng = np.random.default_rng(file)
    edits, pages, links = (int(scale * total / FILES) for total in (EDITS, PAGES, LINKS))
    page = np.arange(edits) * pages // edits
    is_redirect = rng.random(pages) < 0.5
    title = "A title of some length "
    leads_to = named(rng.integers(pages * FILES, size=pages), title)
    data = {
        "pages": named(file * pages + page, title),
        "editors": named(popular(rng, scale * EDITORS, edits), "An editor "),
        "times": rng.integers(350_000_000, size=edits) * 10**6,
        "ids": file + FILES * rng.permutation(edits),
        "has_parent": np.diff(page, prepend=-1) == 0,
        "text": np.zeros(edits, np.int8),
        "latest": np.flatnonzero(np.diff(page, append=pages)).astype(np.int32),
        "is_redirect": is_redirect,
        "leads_to": leads_to,
        "targets": named(popular(rng, scale * TARGETS, links), title),
        "linked_by": np.sort(rng.integers(edits, size=links, dtype=np.int32)),
    }
    return Part("MediaWiki dump", "wiki", edits, {}, data, {"database": "", "name": ""})


def write_share(path: Path, share: float) -> None:
    """That share of one file's pages, edits and links, with no other text."""
    rng = np.random.default_rng(0)
    edits, links = int(EDITS / PAGES), int(LINKS / PAGES)
    with path.open("w") as file:
        file.write("<mediawiki>")
        for page in range(max(1, int(share * PAGES / FILES))):
            text = "".join(f"[[A title of some length {n}]]" for n in popular(rng, TARGETS, links))
            file.write(f"<page><title>A title of some length {page}</title>")
            for place, editor in enumerate(popular(rng, EDITORS, edits)):
                file.write(
                    f"<revision><id>{page * edits + place}</id><timestamp>2010-01-01T00:00:00Z"
                    f"</timestamp><contributor><ip>An editor {editor}</ip></contributor>"
                    f"<text>{'' if place else text}</text></revision>"
                )
            file.write("</page>")
        file.write("</mediawiki>")


def merge_cost(scale: float) -> tuple[float, int]:
    """The CPU seconds of a merge, and the bytes that it and its parts take."""
    wiki.READER.merge([invented_part(file, 1e-4) for file in range(2)], Options())
    before = peak()
    parts = [invented_part(file, scale) for file in range(FILES)]
    start = time.process_time()
    wiki.READER.merge(parts, Options())
    return time.process_time() - start, peak() - before


def worker_bytes(share: float) -> float:
    """The memory of a process that parses a whole file, from its growth on a share of one."""
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        for size in (0, share):
            write_share(path := Path(folder, "share.xml"), size)
            parse_file(find_files(path)[0], Options())
            peaks.append(peak())
    return peaks[0] + (peaks[1] - peaks[0]) / share


def throughput() -> float:
    """Bytes of XML a CPU second, from 7z, as if every page were an article."""
    read = partial(nv.read, CHAMORRO, namespaces=range(3000))
    times = []
    for _ in range(3):
        start = time.process_time()
        read()
        times.append(time.process_time() - start)
    with py7zr.SevenZipFile(CHAMORRO) as archive:
        return sum(f.uncompressed for f in archive.list()) / min(times)


def estimate(scale: float) -> Iterator[Row]:
    """Files of equal size, one at a time on each worker, and then the merge on one machine."""
    speed = throughput()
    merging, held = alone(merge_cost, scale)
    merging *= math.log(EDITS) / math.log(scale * EDITS) / scale  # its sort takes n log n
    name = f"ESTIMATE for English Wikipedia, from a merge of 1/{1 / scale:.0f} the size"
    parsing = BYTES / FILES / speed
    for workers in (1, 32, FILES):
        hours = (math.ceil(FILES / workers) * parsing + merging) / 3600
        work = f"{name}: {workers} × {speed / 1e6:.0f} MB/s"
        yield Row(work, hours, "the merge in it", merging / 3600, unit="h")
    machine = ("one large machine", LARGE_MACHINE_GB)
    yield Row(f"{name}: memory to merge", held / scale / 1e9, *machine, 1, "GB")
    each = alone(worker_bytes, min(1, 20 * scale)) / 1e9
    yield Row(f"{name}: memory of a worker", each, *machine, unit="GB")


def run() -> Iterator[Row]:
    if not CHAMORRO.exists():
        print(f"Skipped the wiki, because {CHAMORRO} is absent.", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as folder:
        xml = unpack(folder)
        against = ("mwxml and a regex, on the XML", seconds(partial(baseline, xml)))
        yield Row("the Chamorro dump, with mothers", seconds(partial(nv.read, xml)), *against, 0.5)
        yield Row("the same from its 7z", seconds(partial(nv.read, CHAMORRO)), *against, 0.5)
        yield on_two_cores(xml, 4)
    yield from estimate(1 / 200)


def run_large() -> Iterator[Row]:
    if not CHAMORRO.exists():
        return
    with tempfile.TemporaryDirectory() as folder:
        xml = unpack(folder)
        small = seconds(partial(nv.read, enlarge(xml, 1)))
        large = seconds(partial(nv.read, enlarge(xml, 10)), repeats=2)
    yield Row("ten Chamorro dumps in one, a tenth of the time", large / 10, "one", small, 1.5)
    yield from estimate(1 / 20)
