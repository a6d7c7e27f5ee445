"""A seeded fuzzer for the package's own parsers, which starts from the invented samples.

It makes two kinds of trial. A damaged file must give events or one `InputError`, and print
nothing. A file in which one piece is repeated must take time in proportion to its size.

    python -m tests.fuzz.fuzzer --seed 1 --damaged 2000 --swollen 300 --only '*.html'
"""

import argparse
import io
import random
import re
import time
import traceback
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import novelties as nv

SAMPLES = Path(__file__).parents[1] / "samples"
LONGEST = 12_000  # bytes of a sample

SIZES = (1 << 12, 1 << 14, 1 << 16, 1 << 18)  # each four times the last
# Linear work takes 4 times as long at the next size, and a rescan 16 times. Less CPU time than
# `NOTICEABLE` is too noisy to judge.
STEEPEST, NOTICEABLE = 9, 0.25

SYNTAX = (
    *"\"',;:|#%=\\/.-_*!&()[]{}<>a1é字",
    *(" ", "\t", "\n", "\r", "\n\n", "\0", "\x1f", "\u0301", "\u200d", "\u200e", "\ufeff", "\xad"),
    *('""', '"a"x,', '"a\nb",', '"",', "::", "a ", "1 ", "1.", "1:", "a-", "a'", "# a\n", ", "),
    *('"k{n}":1,', '{"k{n}":1},', '"k{n}":{"item":1,"f{n}":1},', "[],", "[1],", "{},", '{"a":'),
    *("\\ud800", "\\udc00", "\\u0000", "\\u", "NaN", "null", "1e999", "9" * 20, "c{n},", "\n{n}"),
    *("<!-- ", "-->", "<a ", "<a b=", '<a b="', "<p>", "</p>", "<b", "<![CDATA[", "<?", "<dl>"),
    *(' a{n}="1"', "<t{n}/>", "&#", "&#x0E;", "&#xD800;", "&amp;", "&a", f"&#{'9' * 5000};"),
    *("[[", "]]", "[[a|", "{{", "<nowiki>", "&lt;!--", "&lt;pre&gt;", "&lt;gallery&gt;", "%C3"),
    *("```", "](", "![", "<<", "*END*", "*** START OF ", "*END*THE SMALL PRINT", "---\n", "@"),
    *("2020-01-01", "10:00", " +0100", " (", " am ", "00:00:01,000 --> "),
)
BYTES = (b"\xff", b"\xc3", b"\xed\xa0\x80", b"\x83", b"\xff\xff\xff\x7f", b"\0\0\0\0")
OPTIONS = (
    *[{}] * 8,
    *({"item": "1"}, {"item": "2", "time": "3"}, {"item": "2", "user": "1", "label": "3"}),
    *({"text": "2"}, {"item": "2", "tag_separator": " "}, {"item": "1", "where": "2!=a"}),
    *({"format": name} for name in ("table", "csv", "json", "text", "lines")),
    *({"encoding": "utf-16"}, {"encoding": "cp1252"}, {"separator": "space", "item": "1"}),
)


@dataclass(frozen=True)
class Sample:
    """A file, or one member of a zipped file with the others beside it."""

    name: str
    data: bytes
    member: str | None = None
    others: tuple[tuple[str, bytes], ...] = ()

    def file(self):
        file = io.BytesIO(self.data if self.member is None else b"")
        if self.member is not None:
            with zipfile.ZipFile(file, "w") as archive:
                for name, data in self.others:
                    archive.writestr(name, self.data if name == self.member else data)
            file.seek(0)
        file.name = self.name
        return file

    def with_piece(self, piece, at):
        return replace(self, data=self.data[:at] + piece + self.data[at:])


@dataclass(frozen=True)
class Finding:
    fault: str
    sample: Sample
    options: dict

    def __str__(self):
        return f"{self.sample.name} {self.sample.member or ''} {self.options}: {self.fault}"


def samples(pattern="*"):
    """For each file, the samples that it gives."""
    found = []
    for path in sorted(SAMPLES.rglob(pattern)):
        if not path.is_file() or path.name in ("expected.tsv", "README.md"):
            continue
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                parts = tuple((name, archive.read(name)) for name in archive.namelist())
            found.append([Sample(path.name, data, name, parts) for name, data in parts if data])
            continue
        data = path.read_bytes()
        if len(data) > LONGEST and path.suffix in (".csv", ".tsv", ".dat", ".txt", ".jsonl"):
            data = data[: data.rfind(b"\n", 0, LONGEST) + 1]
        found += [[Sample(path.name, data)]] * bool(data)
    return found


def attempt(sample, options, read=nv.read):
    """What went wrong in reading it, if anything."""
    try:
        origin = read(sample.file(), **options).origin
    except nv.InputError as error:
        return None if len(str(error)) < 10_000 else f"a message of {len(str(error)):,} characters"
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        frames = traceback.extract_tb(error.__traceback__)
        ours = [frame for frame in frames if "novelties" in Path(frame.filename).parts] or frames
        place = f"{Path(ours[-1].filename).name}:{ours[-1].lineno}"
        return f"{type(error).__name__} at {place}: {str(error)[:200]}"
    if not 0 < origin["used"] == origin["rows"] - sum(origin["skipped"].values()):
        return "rows are not accounted for"
    return None


def growth(make: Callable[[int], Sample], options, read=nv.read, sizes=SIZES):
    """What went wrong in reading ever larger files, if anything. `make` takes a size in bytes."""

    def cost(size):
        sample = make(size)
        start = time.process_time()
        fault = attempt(sample, options, read)
        return time.process_time() - start, fault

    before = None
    for size in sizes:
        seconds, fault = cost(size)
        if fault:
            return fault
        if before is not None and seconds > max(NOTICEABLE, STEEPEST * before):
            # Again, since the first reading of a kind compiles kernels and imports libraries.
            seconds, before = cost(size)[0], cost(size // 4)[0]
            if seconds > max(NOTICEABLE, STEEPEST * before):
                return f"{before:.3f} s at {size // 4:,} bytes, but {seconds:.2f} s at {size:,}"
        before = seconds
    return None


def repeated(piece, size):
    """`piece` again and again, with a new number for each `{n}` in it."""
    count = max(1, size // len(piece))
    if b"{n}" not in piece:
        return piece * count
    return b"".join(piece.replace(b"{n}", b"%d" % number) for number in range(count))


def damaged(seed, count, pattern="*", read=nv.read):
    rng, files = random.Random(seed), samples(pattern)
    for _ in range(count):
        sample, options = rng.choice(rng.choice(files)), rng.choice(OPTIONS)
        for _ in range(rng.choice((1, 1, 2, 5))):
            sample = _damage(sample, rng)
        if fault := attempt(sample, options, read):
            yield Finding(fault, sample, options)


def swollen(seed, count, pattern="*", read=nv.read):
    rng, files = random.Random(seed), samples(pattern)
    for _ in range(count):
        sample, options = rng.choice(rng.choice(files)), rng.choice(OPTIONS[:10])
        at = _place(sample.data, rng)
        own = sample.data[at : at + rng.choice((1, 2, 4, 8, 30))] or b" "
        piece = rng.choice((own, _piece(rng), _piece(rng), _piece(rng) + _piece(rng)))

        def make(size, sample=sample, piece=piece, at=at):
            return sample.with_piece(repeated(piece, size), at)

        if fault := growth(make, options, read):
            where = f"{piece[:40]!r} repeated after {sample.data[max(0, at - 30) : at]!r}"
            yield Finding(f"{fault}, with {where}", make(SIZES[-1]), options)


def _piece(rng):
    return rng.choice(BYTES) if rng.random() < 0.05 else rng.choice(SYNTAX).encode()


def _place(data, rng):
    """Mostly where a word or a mark starts, and often near the start, which decides the type."""
    reach = rng.choice((200, len(data), len(data)))
    edges = [found.start() for found in re.finditer(rb"\w+|\W", data[:reach])]
    return rng.choice([*edges, min(reach, len(data))])


def _damage(sample, rng):
    data = sample.data
    at, other = _place(data, rng), _place(data, rng)
    size = rng.choice((1, 1, 3, 20, 200))
    changes = (
        data[:at] + repeated(_piece(rng), 1) + data[at:],
        data[:at] + repeated(_piece(rng), size) + data[at + size :],
        data[:at] + re.sub(rb"^\w*", lambda _: _piece(rng), data[at:]),
        data.replace(data[at : at + 3] or b" ", _piece(rng)[:20]),
        data[:at] + data[at + size :],
        data[:at] + data[other : other + size] + data[at:],
        data[:at] + bytes([rng.randrange(256)]) + data[at + 1 :],
        data[:at],
    )
    return replace(sample, data=rng.choice(changes))


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--damaged", type=int, default=1000, help="trials of damaged files")
    parser.add_argument("--swollen", type=int, default=200, help="trials of growth")
    parser.add_argument("--only", default="*", help="a pattern for the samples' paths")
    parser.add_argument("--keep", type=Path, help="a folder for the files that show a fault")
    given = parser.parse_args()
    count = 0
    for trials, number in ((damaged, given.damaged), (swollen, given.swollen)):
        for finding in trials(given.seed, number, given.only):
            count += 1
            print(f"{count}. {finding}", flush=True)  # noqa: T201
            if given.keep:
                given.keep.mkdir(parents=True, exist_ok=True)
                name = f"{given.seed}-{count}-{finding.sample.name}"
                (given.keep / name).write_bytes(finding.sample.file().getvalue())
    return 1 if count else 0


if __name__ == "__main__":
    raise SystemExit(main())
