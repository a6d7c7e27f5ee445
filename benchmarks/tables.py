"""Reading tables: Last.fm 1K against Polars, frames against Parquet, and growth with size."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl

import novelties as nv
from benchmarks.harness import Row, seconds
from novelties.support.columns import encode

ROWS = 2 * 10**6
FRAME_ROWS = 10**7
_PLAYS_A_USER = 19_000
_SYLLABLES = ["ka", "lo", "min", "ster", "ro ", "the ", "an", "vel", "di", "sun ", "or", "né"]
_START, _SPAN = 1_108_000_000, 135_000_000  # seconds: February 2005 to June 2009


def write_lastfm(path: Path | str, rows: int, seed: int = 0) -> None:
    """Write invented plays in the layout of Last.fm 1K: grouped by user, newest first.

    The proportions follow that data set: 19,000 plays a user, some 130 bytes a row, and at
    1.9e7 rows over a million songs. Names have accents and bare quotes, and some ids are empty.
    """
    rng = np.random.default_rng(seed)
    with Path(path).open("wb") as file:
        for user, start in enumerate(range(0, rows, _PLAYS_A_USER), 1):
            size = min(_PLAYS_A_USER, rows - start)
            artists = (170_000 ** rng.random(size // 20 + 1)).astype(np.int64)
            artist = rng.choice(artists, size // 3 + 1)
            song = artist * 64 + (64 ** rng.random(len(artist))).astype(np.int64) - 1
            song = song[(len(song) * rng.random(size) ** 3).astype(np.int64)]
            times = np.sort(rng.integers(_START, _START + _SPAN, size))[::-1]
            plays = pl.DataFrame({"song": song, "time": (times * 1000).astype("M8[ms]")})
            number = pl.col("song")
            title = _name(number, 6)
            plays.select(
                user=pl.lit(f"user_{user:06}"),
                time=pl.col("time").dt.to_string("%Y-%m-%dT%H:%M:%SZ"),
                artist_id=_id(number // 64, empty_one_in=30),
                artist=_name(number // 64, 5),
                track_id=_id(number, empty_one_in=9),
                track=pl.when(number % 499 == 0).then(title + ' (12" Mix)').otherwise(title),
            ).write_csv(file, separator="\t", include_header=False, quote_style="never")


def _name(number: pl.Expr, syllables: int) -> pl.Expr:
    digits = (number // 11**place % 11 for place in range(syllables))
    digits = [*digits, pl.when(number % 23 == 0).then(11).otherwise(number // 11**syllables)]
    return pl.concat_str(pl.lit(pl.Series(_SYLLABLES)).gather(d) for d in digits).str.strip_chars()


def _id(number: pl.Expr, empty_one_in: int) -> pl.Expr:
    digits = number.cast(pl.String).str.zfill(12)
    return pl.when(number % empty_one_in != 0).then("f1b1cf71-bd35-4e99-8624-" + digits)


def _log(rows: int) -> pl.DataFrame:
    """A plain log of 1,000 users, in the order of time."""
    rng = np.random.default_rng(0)
    return pl.DataFrame(
        {
            "user": rng.integers(1000, size=rows),
            "item": rng.zipf(1.5, rows),
            "time": _START + np.arange(rows),
        }
    )


def _as_text(path: Path) -> pl.DataFrame:
    return pl.read_csv(path, separator="\t", has_header=False, quote_char=None, infer_schema=False)


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plays.tsv"
        write_lastfm(path, ROWS)
        yield Row(
            "reading 2e6 rows of Last.fm 1K",
            seconds(lambda: nv.read(path)),
            "polars.read_csv, all as text",
            seconds(lambda: _as_text(path)),
            target=5,
        )
    yield from frames(FRAME_ROWS)


def frames(rows: int) -> Iterator[Row]:
    """A log with names for items, a number for the user and typed times."""
    log = _log(rows).with_columns(
        item="song " + pl.col("item").cast(pl.String), time=pl.from_epoch("time")
    )
    with tempfile.TemporaryDirectory() as folder:
        log.write_parquet(path := Path(folder) / "log.parquet")
        parquet = seconds(lambda: nv.read(path), 2)

    def row(kind: str, frame: Any) -> Row:
        taken = seconds(lambda: nv.read(frame), 2)
        return Row(f"reading {rows:.0e} rows of {kind}", taken, "as Parquet", parquet, target=1)

    yield row("a Polars frame", log)
    columns = {name: log[name].to_numpy() for name in ("user", "time")}
    coded = encode(log["item"])  # as in pandas.read_csv, equal names are one object
    names = coded.vocabulary().to_numpy()[coded.codes]
    yield row("a pandas frame", pd.DataFrame(columns | {"item": pd.Series(names, dtype=str)}))
    objects = pd.DataFrame(columns | {"item": pd.Series(names, dtype=object)})
    yield row("a pandas frame of Python strings", objects)


def run_large() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plays.tsv"

        def per_row(rows: int, repeats: int) -> float:
            write_lastfm(path, rows)
            return seconds(lambda: nv.read(path), repeats) / rows * 1e9

        small, large = per_row(ROWS, 3), per_row(10 * ROWS, 2)
        yield Row("a row of Last.fm 1K, among 2e7", large, "among 2e6", small, 1.5, "ns")

    writers = {
        "log.csv": pl.DataFrame.write_csv,
        "log.jsonl": pl.DataFrame.write_ndjson,
        "log.parquet": pl.DataFrame.write_parquet,
        "saved.parquet": lambda log, path: nv.save(nv.Events(log["item"], users=log["user"]), path),
    }
    for name, write in writers.items():
        times = []
        for rows, repeats in ((10**7, 2), (10**8, 1)):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / name
                write(_log(rows), path)
                times.append(seconds(partial(nv.read, path), repeats) / rows * 1e9)
        yield Row(
            f"reading {name}: an event of 10⁸", times[1], "an event of 10⁷", times[0], 2, "ns"
        )
