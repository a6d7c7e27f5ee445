"""`read`: files of any known kind to `Events`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import fields
from datetime import date
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from novelties.errors import InputError
from novelties.events import Events
from novelties.readers import tables
from novelties.readers.assembling import join, merged, options_from
from novelties.readers.opening.paths import File, find_files
from novelties.readers.options import Options
from novelties.readers.parsing import Parsed, parse_file
from novelties.readers.resuming import parse_resumably
from novelties.readers.tables.formats import frames
from novelties.support import parallel
from novelties.support.files import PathLike


def read(
    paths: PathLike | IO[Any] | Iterable[PathLike | IO[Any]] | frames.Frame,
    *,
    format: str | None = None,
    encoding: str | None = None,
    item: str | Sequence[str] | None = None,
    label: str | None = None,
    user: str | None = None,
    time: str | None = None,
    text: str | None = None,
    where: str | Iterable[str] | Mapping[str, Any] | None = None,
    since: str | date | np.datetime64 | None = None,
    until: str | date | np.datetime64 | None = None,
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
        paths: A file, folder, archive or glob, an open file, a list of them, or "-" for
            standard input. Or a data frame of pandas, Polars or Arrow, or a list of those.
        format: What the files are, where their content does not say.
        encoding: Their encoding, where it is not UTF-8, marked or declared.
        item, label, user, time: A table's columns. Several item columns are joined into one name.
        text: A column of running text. Its words are the events, each with the label, user and
            time of its row.
        where: Keep only some rows: `["a=1", "a=2", "b!=3"]`, or `{"a": [1, 2]}`. A row must meet
            one `=` of each column, and every `!=`.
        since, until: Keep the events from `since`, and up to but without `until`. They are dates,
            or ISO text such as "2020" or "2020-03-31", in UTC unless a zone is given.
        separator: What separates a table's columns.
        tag_separator: Split the item column into tags at this text.
        dates: "dmy", "mdy" or "ymd", where dates such as 01/02/2024 could be either.
        sheet: The sheet of a workbook.
        min_play: Leave out plays shorter than this many seconds.
        tokens: For texts: "words", "letters", "paper", "characters", "icu" or a regular
            expression.
        order: Join a corpus in "name" order, or in "random" order by `seed`.
        namespaces: The namespaces of a wiki that count. The default is articles.
        drop_bots: Leave out a wiki's edits by bots.
        link_before_birth: Count a link towards a page's mother only if it precedes the page.
        executor: Where to parse the files, such as a Dask client. Defaults to local threads.
        resume: A folder to keep parsed files in, so that a repeated call skips them.
    """
    given = dict(locals())
    options = options_from({field.name: given[field.name] for field in fields(Options)})
    listed = list(paths) if isinstance(paths, list | tuple) else [paths]
    if listed and all(map(frames.is_frame, listed)):
        return _read_frames(listed, options)
    files = find_files(paths)
    return join(files, _parse(files, options, executor, resume), options)


def _read_frames(given: list[Any], options: Options) -> Events:
    if options.format not in (None, "table", "lastfm"):
        raise InputError(f"A data frame is a table, and not {options.format}. Leave out format.")
    parts = []
    for place, frame in enumerate(given, 1):
        name = "the data frame" if len(given) == 1 else f"data frame {place}"
        try:
            part = tables.parse_opened(frames.open_frame(frame, options), options, name)
        except InputError as error:
            raise InputError(f"Cannot read {name}. {error}") from None
        part.name, part.reader = name, "table"
        parts.append(part)
    return merged(parts, options, parts[0].name.capitalize())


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
