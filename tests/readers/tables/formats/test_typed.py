"""Parquet files and data frames: columns of any type, partitions, and open files."""

import csv
import gzip
import io
import subprocess
import sys
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import novelties as nv
from tests.readers.tabular import SAMPLES, column, read, warned

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")

INDIA = timezone(timedelta(hours=5, minutes=30))
MOMENTS = [datetime(2024, 3, day, 12) for day in (2, 1, 3)]
ITEMS = ["b", "a", "c"]
ODD_TYPES = {
    "period": lambda: pa.array(pd.Series(pd.period_range("2020", periods=3, freq="M"))),
    "interval": lambda: pa.array(pd.Series(pd.interval_range(0, 3))),
    "wide decimal": lambda: pa.array([Decimal(1)] * 3, pa.decimal256(50, 0)),
    "map": lambda: pa.array([[("a", 1)]] * 3, pa.map_(pa.string(), pa.int8())),
    "list of bytes": lambda: pa.array([[b"\xff"]] * 3),
    "list of durations": lambda: pa.array([[timedelta(1)]] * 3),
    "unknown zone": lambda: pa.array([1] * 3, pa.timestamp("ms", "Mars/Base")),
    "zone in a list": lambda: pa.array([[1]] * 3, pa.list_(pa.timestamp("ms", "+05:30"))),
    "nothing": lambda: pa.nulls(3),
}


@pytest.mark.parametrize("kind", ODD_TYPES)
def test_an_unused_column_spoils_nothing_and_prints_nothing(tmp_path, capfd, kind):
    table = pa.table({"x": ODD_TYPES[kind](), "item": ITEMS, "time": MOMENTS})
    pq.write_table(table, tmp_path / "a.parquet")
    assert column(read(tmp_path / "a.parquet")) == ["a", "b", "c"]
    assert column(read(table)) == ["a", "b", "c"]
    assert capfd.readouterr().err == ""


def test_a_needed_column_that_cannot_be_read_is_named(tmp_path):
    table = pa.table({"item": ITEMS, "user": ODD_TYPES["list of bytes"]()})
    pq.write_table(table, tmp_path / "a.parquet")
    with pytest.raises(nv.InputError, match=r"column 'user' .* cannot be read"):
        nv.read(tmp_path / "a.parquet")


def test_a_zone_that_is_an_offset(tmp_path):
    frame = pd.DataFrame({"item": ITEMS, "time": [m.replace(tzinfo=INDIA) for m in MOMENTS]})
    frame.to_parquet(tmp_path / "a.parquet")
    in_utc = sorted(moment - timedelta(hours=5.5) for moment in MOMENTS)
    for given in (tmp_path / "a.parquet", frame, pa.table(frame)):
        assert column(read(given), "time") == in_utc


def test_partition_folders_are_columns(tmp_path):
    folder = tmp_path / "label=no partition" / "plays"
    table = pa.table({"item": ITEMS, "user": ["a/n", "007", None], "time": MOMENTS, "n": [1] * 3})
    pq.write_to_dataset(table, folder, partition_cols=["n", "user"])
    pq.write_metadata(table.schema, folder / "_common_metadata")
    (folder / "_SUCCESS").touch()
    events = read(folder)
    assert (column(events, "user"), column(events)) == (["007", "a/n", None], ["a", "b", "c"])
    assert "label" not in events.origin["columns"]


def with_headers():
    paths = [*SAMPLES.glob("music/*sv"), *SAMPLES.glob("tags/*sv"), *SAMPLES.glob("awkward/s*.csv")]
    return [path for path in paths if "1k" not in path.name and "headerless" not in path.name]


def cells_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        quoting = csv.QUOTE_NONE if path.name == "expected.tsv" else csv.QUOTE_MINIMAL
        separator = "\t" if path.suffix == ".tsv" else ","
        return list(csv.reader(file, delimiter=separator, quoting=quoting))


@pytest.mark.parametrize("path", with_headers(), ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_frame_of_a_files_cells_gives_the_files_events(path):
    header, *rows = cells_of(path)
    polars = pl.DataFrame(rows, schema=header, orient="row")
    frames = [polars, polars.lazy(), polars.to_arrow(), polars.to_arrow().to_reader()]
    frames += [pd.DataFrame(rows, columns=header, dtype=kind) for kind in (object, str, "category")]
    expected = read(path)
    for frame in frames:
        events = read(frame)
        assert events.to_polars().equals(expected.to_polars())
        for key in ("kind", "columns", "skipped", "warnings"):
            assert events.origin[key] == expected.origin[key]


def test_a_frame_without_names_may_be_a_known_export():
    path = SAMPLES / "music" / "lastfm-headerless.csv"
    assert read(pd.DataFrame(cells_of(path))).to_polars().equals(read(path).to_polars())


@pytest.mark.parametrize(
    ("values", "names"),
    [
        ([7.0, np.nan, 2.0**53], ["7", None, "9007199254740992"]),
        ([1.5, 2.0, None], ["1.5", "2", None]),
        (pd.array([7, None, 2**62], "Int64"), ["7", None, str(2**62)]),
        (pd.array([True, None, False], "boolean"), ["true", None, "false"]),
        (pd.array(["x", None, "007"], "string[python]"), ["x", None, "007"]),
        (pd.array([7, None, 8], "int64[pyarrow]"), ["7", None, "8"]),
        (pd.Categorical([7.0, None, 8.0]), ["7", None, "8"]),
        (pd.Categorical([None] * 3), [None] * 3),
        (pd.arrays.SparseArray([7, np.nan, 8]), ["7", None, "8"]),
        (np.array(["x", np.nan, 7.0], object), ["x", None, "7"]),
        (np.array([b"x", pd.NA, "\ud800"], object), ["x", None, "\\ud800"]),
        (pd.Series([["x", "y"], None, ("z",)]), ["x, y", None, "z"]),
    ],
    ids=lambda values: str(getattr(values, "dtype", "")),
)
def test_typed_names(values, names):
    assert column(read(pd.DataFrame({"item": ITEMS, "user": values})), "user") == names


@pytest.mark.parametrize(
    "times",
    [
        np.array(MOMENTS, "M8[s]"),
        np.array(MOMENTS, "M8[ns]"),
        pd.to_datetime(MOMENTS, utc=True).tz_convert("Asia/Tokyo"),
        pd.Series(MOMENTS, dtype=object),
        pd.Categorical(MOMENTS),
        pd.PeriodIndex(MOMENTS, freq="h"),
        pd.Series(MOMENTS).astype("timestamp[s][pyarrow]"),
        [moment.replace(tzinfo=timezone(timedelta())).timestamp() for moment in MOMENTS],
    ],
    ids=lambda times: str(getattr(times, "dtype", "seconds")),
)
def test_typed_times(times):
    events = read(pd.DataFrame({"item": ITEMS, "time": times}))
    assert (column(events), column(events, "time")) == (["a", "b", "c"], sorted(MOMENTS))


def test_times_in_two_columns_or_in_the_index():
    frame = pd.DataFrame({"item": ITEMS})
    days, clocks = [date(2024, 3, 1)] * 3, [time(11), time(10), time(12)]
    frames = [
        frame.set_axis(pd.DatetimeIndex(MOMENTS)),
        frame.assign(played_at=MOMENTS, user="u").set_index(["user", "played_at"]),
        frame.assign(date=days, time=clocks),
        frame.assign(date=days, time=[datetime.combine(date(1900, 1, 1), c) for c in clocks]),
    ]
    for one in frames:
        events = read(one)
        assert column(events) == ["a", "b", "c"]
        assert column(events, "time")[0].year == 2024
    assert column(read(frame.set_axis([5, 3, 1]))) == ITEMS
    missing = read(frame.assign(time=[MOMENTS[0], pd.NaT, MOMENTS[1]]))
    assert missing.origin["skipped"] == {"without a time": 1}


def test_objects_that_repeat_and_objects_that_do_not():
    for users in (["x", np.nan, 7, "y"] * 50, [f"u{number % 7}" for number in range(200)]):
        frame = pd.DataFrame({"item": "a", "user": pd.Series(users, dtype=object)})[::-2]
        expected = [None if user is np.nan else str(user) for user in users[::-2]]
        assert column(read(frame), "user") == expected


def test_lists_of_tags():
    lists = [["Moss", "fern"], [], None, ["moss"]]
    named = [tags and [{"name": tag} for tag in tags] for tags in lists]
    arrays = [tags and np.array(tags) for tags in lists]
    frames = [pl.DataFrame({"tags": lists}), pl.DataFrame({"tags": named})]
    for frame in frames + [pd.DataFrame({"tags": one}) for one in (lists, named, arrays)]:
        events = read(frame)
        assert column(events) == ["moss", "fern", "moss"]
        assert events.origin["skipped"] == {"without a tag": 2}


def test_a_frame_gets_a_files_options_warnings_and_refusals():
    frame = pl.DataFrame({"what": ITEMS, "who": ["x", "y", "x"], "year": [1999, 1998, 2000]})
    with pytest.raises(nv.InputError, match="columns are: what, who, year"):
        nv.read(frame)
    events = read(frame, item="what", where={"who": "x"}, time="none")
    assert column(events) == ["b", "c"]
    assert warned(read(frame.with_columns(time=None), item="what"), "'time' is empty")
    with pytest.raises(nv.InputError, match="--sheet does not apply"):
        nv.read(frame, item="what", sheet="1")
    with pytest.raises(nv.InputError, match="no rows"):
        nv.read(frame.clear(), item="what")
    with pytest.raises(nv.InputError, match="no columns"):
        nv.read(pd.DataFrame())


def test_an_open_file_is_read_as_its_path_is(tmp_path):
    path = SAMPLES / "music" / "lastfm-uts.csv"
    expected, data = read(path).to_polars(), path.read_bytes()
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(data))
    pl.read_csv(path, infer_schema=False).write_parquet(parquet := io.BytesIO())
    with path.open("rb") as raw, gzip.open(tmp_path / "a.csv.gz", "rt", encoding="utf-8") as text:
        for file in (raw, text, io.StringIO(data.decode()), io.BytesIO(parquet.getvalue())):
            assert read(file).to_polars().equals(expected)
            assert not file.closed


WITHOUT_PYARROW = """
import sys
sys.modules["pyarrow"] = None
import novelties as nv, polars as pl
assert nv.read(pl.DataFrame({"item": ["a"]})).to_polars()["item"].to_list() == ["a"]
assert "pandas" not in sys.modules
import pandas as pd
times = pd.to_datetime(["2024-01-02", "2024-01-01", "2024-01-03"]).tz_localize("Asia/Kolkata")
columns = {"item": ["b", "a", None], "label": pd.Categorical(list("xyx")), "user": [1, None, 2]}
print(nv.read(pd.DataFrame(columns, index=times)).to_polars().drop("time").rows())
"""


@pytest.mark.slow
def test_pandas_needs_no_pyarrow_and_polars_no_pandas():
    command = [sys.executable, "-c", WITHOUT_PYARROW]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.stdout.strip() == "[('a', 'y', None), ('b', 'x', '1')]", done.stderr
