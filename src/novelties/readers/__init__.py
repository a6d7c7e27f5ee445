"""`read`: files of any known kind to `Events`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from novelties.errors import InputError, whole_number
from novelties.events import Events
from novelties.progress import checkpoint
from novelties.readers.choosing import choose
from novelties.readers.detection import reader_named
from novelties.readers.opening.paths import File, find_files
from novelties.readers.options import Options, conditions, flag
from novelties.readers.parsing import Parsed, parse_file
from novelties.readers.resuming import parse_resumably
from novelties.support import parallel
from novelties.support.files import PathLike
from novelties.support.jsonable import jsonable
from novelties.support.seeds import concrete_seed


def read(
    paths: PathLike | Iterable[PathLike],
    *,
    format: str | None = None,
    encoding: str | None = None,
    item: str | Sequence[str] | None = None,
    label: str | None = None,
    user: str | None = None,
    time: str | None = None,
    text: str | None = None,
    where: str | Iterable[str] | Mapping[str, Any] | None = None,
    since: str | date | np.datetime64 | float | None = None,
    until: str | date | np.datetime64 | float | None = None,
    separator: str | None = None,
    tag_separator: str | None = None,
    dates: str | None = None,
    sheet: str | None = None,
    min_play: float = 0,
    tokens: str = "words",
    order: str = "name",
    seed: int | None = None,
    namespaces: Sequence[int] = (0,),
    drop_bots: bool = False,
    link_before_birth: bool = False,
    executor: Executor | None = None,
    resume: PathLike | None = None,
) -> Events:
    """Read a history. `events.origin` says what it was taken for and what was left out.

    Args:
        paths: A file, folder, archive or glob, a list of them, or "-" for standard input.
        format: What the files are, where their content does not say.
        encoding: Their encoding, where it is not UTF-8, marked or declared.
        item, label, user, time: A table's columns. Several item columns are joined into one name.
        text: A column of running text. Its words are the events, each with the label, user and
            time of its row.
        where: Keep only some rows: `["a=1", "a=2", "b!=3"]`, or `{"a": [1, 2]}`. A row must meet
            one `=` of each column, and every `!=`.
        since, until: Keep the events from this time on, and up to but without that time.
        separator: What separates a table's columns.
        tag_separator: Split the item column into tags at this text.
        dates: "dmy", "mdy" or "ymd", where dates such as 01/02/2024 could be either.
        sheet: The sheet of a workbook.
        min_play: Leave out plays shorter than this many seconds.
        tokens: For texts: "words", "letters", "paper", "characters" or a regular expression.
        order: Join a corpus in "name" order, or in "random" order by `seed`.
        namespaces: The namespaces of a wiki that count. The default is articles.
        drop_bots: Leave out a wiki's edits by bots.
        link_before_birth: Count a link towards a page's mother only if it precedes the page.
        executor: Where to parse the files, such as a Dask client. Defaults to local threads.
        resume: A folder to keep parsed files in, so that a repeated call skips them.
    """
    options = Options(
        format=format,
        encoding=encoding,
        item=(item,) if isinstance(item, str) else tuple(item or ()),
        label=label,
        user=user,
        time=time,
        text=text,
        where=conditions(where),
        since=None if since is None else str(since),
        until=None if until is None else str(until),
        separator=separator,
        tag_separator=tag_separator,
        dates=dates,
        sheet=sheet,
        min_play=min_play,
        tokens=tokens,
        order=order,
        seed=concrete_seed(seed) if order == "random" else None,
        namespaces=tuple(sorted({whole_number("A namespace", n) for n in namespaces})),
        drop_bots=drop_bots,
        link_before_birth=link_before_birth,
    )
    if format is not None:
        reader_named(format)
    files = find_files(paths)
    parsed = _parse(files, options, executor, resume)
    parts, ignored = choose(files, parsed, options)
    reader = reader_named(parts[0].reader)
    if idle := sorted(options.given().keys() - reader.options - {"format", "encoding", "seed"}):
        raise InputError(
            f"{flag(idle[0])} does not apply to {parts[0].name}, which was read as "
            f"{parts[0].format}. Leave it out, or say what the file is with --format."
        )

    checkpoint("Merging")
    events = reader.merge(parts, options)
    if not len(events):
        reasons = "; ".join(f"{n:,} {why}" for why, n in events.origin["skipped"].items())
        raise InputError(
            f"{files[0].name} holds no events. "
            + (f"Its rows were left out: {reasons}." if reasons else "It has no rows.")
            + (" Choose those with --namespace." if "namespaces" in reasons else "")
        )
    events.origin["files"] = [one.fingerprint for one in parsed]
    events.origin["options"] = jsonable(options.given())
    if ignored:
        events.origin["ignored"] = ignored
    return events


def _parse(
    files: list[File], options: Options, executor: Executor | None, resume: PathLike | None
) -> list[Parsed]:
    if not all(file.rereadable for file in files):  # only this process can read its own pipes
        executor = resume = None
    if resume is not None:
        return list(parse_resumably(files, options, Path(resume), executor))
    stage = "Reading files" if len(files) > 1 or executor is not None else None
    parse = partial(parse_file, options=options)
    return list(parallel.run(parse, files, executor=executor, stage=stage))
