"""A column of times in any spelling, as one array.

What a value means can depend on the others: 01/02/2024 on a later 13/02/2024, and a number on
whether its column counts seconds or steps. So `read_batch` takes each value as far as it goes
alone, and `settle` finishes the column. In between, a row has some of these fields:

    micros, nanos   the time since 1970, or since midnight if the date is unsettled
    unsettled       a date whose order of fields is still open
    number          a bare number
    unreadable      the text, if it is none of these
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from novelties.errors import InputError
from novelties.readers.tables import days
from novelties.readers.tables.table import too_many
from novelties.support.columns import encode
from novelties.support.jit import Array

_DAY = 86_400 * 10**6
_YEAR_1000 = -354_285 * _DAY
_NANOSECOND_RANGE = 9 * 10**15  # in microseconds: the years 1685 to 2255
# A number is taken for a date if it falls between 1980 and 2100 in one of these units.
_UNITS = (1, 10**3, 10**6, 10**9)
_EARLIEST, _LATEST, _ONE_YEAR = 315_532_800, 4_102_444_800, 31_536_000

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:([T ])\d\d:\d\d(:\d\d)?(\.\d{1,6})?(Z|[+-]\d\d:\d\d)?)?")
_ABSENT = ("", "-", "na", "n/a", "nan", "nat", "none", "null", "\\n", "now playing")
_CLOCK = r"^(|.*?\D)([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,:]([0-9]+))?)?(|\D.*)$"
_RESPELLINGS = (
    (r"^(\d{8})[t _-]?(\d\d)(\d\d)(\d\d)(\D|$)", "${1} ${2}:${3}:${4}${5}"),
    (r"^(\d{4}):(\d\d):(\d\d) ", "${1}-${2}-${3} "),
    (r"^([^:]{6,}[t _]\d\d?)[.-](\d\d)[.-](\d\d)($|[ z.+])", "${1}:${2}:${3}${4}"),
    (r"^([^:]{6,} \d\d?)\.(\d\d)($| )", "${1}:${2}${3}"),
    (r"(\d) ?[h時时시] ?(\d\d)[分분]? ?(\d\d)[秒초]", "${1}:${2}:${3}"),
    (r"(\d) ?[h時时시] ?(\d\d)[分분]?", "${1}:${2}"),
    (r"^([^:]* \d\d?) ?([ap]m)\b", "${1}:00 ${2}"),
)
_DAY_FIELDS = dict.fromkeys(days.Day._fields, pl.Int64) | {"place": pl.String}
# Spreadsheets and pandas give a bare clock the first day of their calendars.
_NO_DAY = r"(?:1899-12-3[01]|19(?:00|04|70)-01-01)[ T]"
CLOCK_ONLY = rf"(?i)^\s*({_NO_DAY})?\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*$"


@dataclass(frozen=True)
class Times:
    """`values` are datetime64 in UTC, or numbers. They mean nothing where one of the masks is set.

    `example` is the first unreadable text.
    """

    values: Array
    absent: Array
    unreadable: Array
    example: str | None


def joined(columns: Sequence[pl.Series]) -> pl.Series:
    """One column as it is, a date with its clock, or a year, month, day, hour and so on."""
    if len(columns) == 1:
        return columns[0]
    parts = [pl.lit(column).cast(pl.String).str.strip_chars() for column in columns]
    if len(parts) == 2:
        day = parts[0].str.replace(r"[ T]00:00:00(\.0+)?$", "")  # as a spreadsheet writes a date
        clock = parts[1].str.replace(f"^{_NO_DAY}", "").fill_null("")
        spelled = pl.select(day + " " + clock).to_series()
        serial = pl.select(day.str.extract(r"^(\d{5})$").cast(pl.Float64)).to_series()
        if serial.null_count() == len(serial):
            return spelled
        # A spreadsheet's serial day stays a number, with the clock as its fraction.
        since = read_batch(pl.select("1970-01-01 " + clock).to_series())["micros"]
        return (serial + since / _DAY).cast(pl.String).fill_null(spelled)
    parts = [part.str.strip_suffix(".0").str.zfill(2) for part in parts]
    parts += [pl.lit("00")] * (6 - len(parts))
    return pl.select(pl.format("{}-{}-{} {}:{}:{}", *parts)).to_series()


def read_batch(values: pl.Series) -> pl.DataFrame:
    if values.dtype == pl.Date:
        values = values.cast(pl.Datetime("us"))
    if isinstance(values.dtype, pl.Datetime):
        if values.dtype.time_unit != "ns":
            return values.dt.epoch("us").to_frame("micros")
        ticks = values.dt.epoch("ns")
        return pl.DataFrame({"micros": ticks // 1000, "nanos": ticks % 1000})
    if values.dtype.is_signed_integer():
        return values.cast(pl.Int64).to_frame("number")
    text = values.cast(pl.String).replace("", None)
    if (micros := _uniform_iso(text)) is not None:
        return micros.to_frame("micros")
    if (whole := text.cast(pl.Int64, strict=False)).null_count() == text.null_count():
        return whole.to_frame("number")
    distinct = encode(text)
    return _spelled(distinct.vocabulary())[pl.Series(distinct.codes).cast(pl.UInt32, strict=False)]


def shares(values: pl.Series) -> tuple[float, float]:
    """Of the values that are there, the shares that are dates, and that are other numbers."""
    fields = _complete(read_batch(values))
    counts = fields.select(
        dates=(pl.col("micros").is_not_null() | _unit().is_not_null()).sum(),
        numbers=(pl.col("number").is_not_null() & _unit().is_null()).sum(),
        others=pl.col("unreadable").is_not_null().sum(),
    ).row(0)
    return counts[0] / max(1, sum(counts)), counts[1] / max(1, sum(counts))


def is_unreadable(fields: pl.DataFrame) -> Array:
    return _complete(fields)["unreadable"].is_not_null().to_numpy()


def settle(
    batches: list[pl.DataFrame],
    order: str | None = None,
    *,
    keep_numbers: bool = False,
    among: Array | bool = True,
) -> Times:
    """Join the results of `read_batch`.

    With `keep_numbers`, none is taken for a date. Only the rows `among` need to be readable.
    """
    fields = pl.concat(batches, how="diagonal_relaxed", rechunk=False)
    held = {name for name in fields.columns if fields[name].null_count() < len(fields)}
    there = pl.any_horizontal(pl.all().is_not_null())
    absent = ~fields.select(there).to_series().to_numpy()
    fields = _complete(fields)
    if "unsettled" in held:
        numbers = days.settle(fields["unsettled"].drop_nulls().unique().to_list(), order)
        day = pl.col("unsettled").replace_strict(numbers, default=None, return_dtype=pl.Int64)
        offset = pl.when(pl.col("unsettled").is_null()).then(0).otherwise(day * _DAY)
        fields = fields.with_columns(pl.col("micros") + offset)
    if "number" in held and ("micros" in held or not keep_numbers):
        fields = _numbers_as_dates(fields, among_dates="micros" in held)

    dated = fields["micros"].null_count() < len(fields)
    known = fields["micros" if dated else "number"]
    values = known.fill_null(0).to_numpy()
    if dated and fields["nanos"].sum() and np.abs(values).max() < _NANOSECOND_RANGE:
        values = (values * 1000 + fields["nanos"].fill_null(0).to_numpy()).view("M8[ns]")
    elif dated:
        values = values.view("M8[us]")
    unreadable = known.is_null().to_numpy() & ~absent & among
    example = None
    if faulty := int(unreadable.sum()):
        row = fields.row(int(unreadable.argmax()), named=True)
        example = str(row["unreadable"] or row["unsettled"] or row["number"])[:60]
        if too_many(faulty, int((~absent & among).sum())):
            raise InputError(
                f"{faulty:,} of its times cannot be read, such as {example!r}. Write them like "
                "2024-01-31 09:07, choose another column with --time, or keep the order of the "
                "file with --time none."
            )
    return Times(values, absent, unreadable, example)


def _complete(fields: pl.DataFrame) -> pl.DataFrame:
    names = ("micros", "nanos", "unsettled", "number", "unreadable")
    return fields.with_columns(
        pl.lit(None, pl.Int64).alias(name) for name in names if name not in fields.columns
    )


def _uniform_iso(text: pl.Series) -> pl.Series | None:
    """Microseconds, if all values are in the ISO form of the first. That is the quick way."""
    first = text.drop_nulls().first() if text.has_nulls() else text.first()
    if not (form := _ISO.fullmatch(str(first))):
        return None
    between, seconds, fraction, zone = form.groups()
    if fraction and text.str.contains(r"\.\d{7}").any():
        return None
    layout = "%Y-%m-%d" + (f"{between}%H:%M" if between else "") + (":%S" if seconds else "")
    layout += ("%.f" if fraction else "") + ("" if not zone else "Z" if zone == "Z" else "%:z")
    micros = text.str.to_datetime(layout, time_unit="us", strict=False, cache=False).dt.epoch("us")
    sound = micros.null_count() == text.null_count() and (micros > _YEAR_1000).all()
    return micros if sound else None


def _spelled(original: pl.Series) -> pl.DataFrame:
    text = original
    if (text.str.len_bytes() != text.str.len_chars()).any():
        text = text.str.normalize("NFKC")
    text = text.str.to_lowercase().str.replace_all(r"\s+", " ").str.strip_chars(" '\"")
    number = _numbers(text)
    absent = text.is_in(_ABSENT)
    text = text.set(number.is_not_null() | (text.str.len_bytes() > 100), None)
    for pattern, spelling in _RESPELLINGS:
        text = text.str.replace(pattern, spelling)

    before, hour, minute, second, fraction, after = text.str.extract_groups(_CLOCK).struct.unnest()
    around = encode((before + days.CLOCK + after).fill_null(text).fill_null(""))
    read = [days.read_day(one) for one in around.vocabulary()]
    fields = pl.DataFrame(read, schema=_DAY_FIELDS, orient="row")[around.codes].with_columns(
        hour=hour.cast(pl.Int64).fill_null(0),
        minute=minute.cast(pl.Int64).fill_null(0),
        second=second.cast(pl.Int64).fill_null(0),
        fraction=fraction.str.slice(0, 9).str.pad_end(9, "0").cast(pl.Int64).fill_null(0),
    )
    day, half, h, m, s = map(pl.col, ("number", "half", "hour", "minute", "second"))
    h = pl.when(h <= 12).then(h % 12 + half).fill_null(h)
    sound = (day.is_not_null() | pl.col("unsettled").is_not_null()) & (m < 60) & (s <= 60)
    sound &= (h < 24) | (h * 3600 + m * 60 + s == 86_400)
    seconds = day.fill_null(0) * 86_400 + h * 3600 + (m - pl.col("zone")) * 60 + s
    micros = seconds * 10**6 + pl.col("fraction") // 1000
    fields = fields.with_columns(micros=pl.when(sound).then(micros))
    for place in fields["place"].drop_nulls().unique():
        fields = fields.with_columns(_in_utc(fields, place))
    sound = pl.col("micros").is_not_null()
    return fields.select(
        "micros",
        nanos=pl.when(sound).then(pl.col("fraction") % 1000).cast(pl.Int16),
        unsettled=pl.when(sound).then("unsettled").cast(pl.Int32),
        number=number,
        unreadable=pl.when(~sound & number.is_null() & ~absent).then(original),
    )


def _in_utc(fields: pl.DataFrame, place: str) -> pl.Series:
    """`micros`, with the local times of this place moved. An hour that came twice is the first."""
    there = fields["place"].eq_missing(place).arg_true()
    local = fields["micros"].gather(there).cast(pl.Datetime("us"))
    try:
        moved = local.dt.replace_time_zone(place, ambiguous="earliest", non_existent="null")
    except pl.exceptions.PolarsError:  # a zone that is newer than Polars
        return fields["micros"].clone().scatter(there, None)
    return fields["micros"].clone().scatter(there, moved.dt.epoch("us"))


def _numbers(text: pl.Series) -> pl.Series:
    """Whole numbers stay whole, since a float cannot hold nanoseconds since 1970."""
    grouped = text.str.contains(r"^-?\d{1,3}((,\d{3}){2,}|(\.\d{3}){2,}|([ '’]\d{3})+)$")
    text = text.zip_with(~grouped, text.str.replace_all(r"[,. '’]", ""))
    # 1,234 could be either kind of comma, and stays unreadable.
    text = text.str.replace(r"^(-?\d{4,},\d+|-?\d+,(?:\d\d?|\d{4,})|\d,\d+e\+?\d+)$", "#${1}")
    text = text.zip_with(~text.str.starts_with("#"), text.str.slice(1).str.replace(",", "."))
    real = text.cast(pl.Float64, strict=False)
    real = real.set(~real.is_finite().fill_null(True), None)
    whole = text.cast(pl.Int64, strict=False)
    return whole if whole.null_count() == real.null_count() else real


def _unit() -> pl.Expr:
    """The ticks a second that make a number a date, if there are any."""
    number = pl.col("number")
    return pl.coalesce(
        pl.when(number.is_between(_EARLIEST * unit, _LATEST * unit)).then(pl.lit(unit, pl.Int64))
        for unit in _UNITS
    )


def _numbers_as_dates(fields: pl.DataFrame, *, among_dates: bool) -> pl.DataFrame:
    """Units are mixed only where each number is plainly in one. Otherwise the order is kept."""
    number, unit = pl.col("number"), _unit()
    placeholder = number.is_between(0, _ONE_YEAR)
    some, most, every, usual = fields.select(
        some=unit.is_not_null().any(),
        most=unit.count() > number.count() / 2,
        every=(unit.is_not_null() | placeholder).all(),
        usual=unit.min(),
    ).row(0)
    if among_dates:
        unit = pl.when(number == 0).then(1).otherwise(unit)
    elif some and every:
        unit = unit.fill_null(usual)
    elif most and fields.select(number.abs().max() < 10**11 * usual).item():
        unit = pl.lit(usual, pl.Int64)
    else:
        return fields
    if fields["number"].dtype.is_float():
        micros = (number * (10**6 / unit)).round().cast(pl.Int64)
        return fields.with_columns(pl.col("micros").fill_null(micros))
    nanos = number % unit * (10**9 // unit)
    return fields.with_columns(
        pl.col("micros").fill_null(number // unit * 10**6 + nanos // 1000),
        pl.col("nanos").fill_null(nanos % 1000),
    )
