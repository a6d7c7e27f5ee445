"""The spellings of times, the choice of their column, and the order of tied rows."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

import novelties as nv
from novelties.readers.tables import times
from tests.readers.tabular import as_csv, column, read, read_text, warned

MOMENT = datetime(2021, 10, 20, 19, 7)
SPELLINGS = """\
2021-10-20T19:07:00Z
2021-10-20 19:07
2021-10-20T21:07:00+02:00
2021-10-20T21:07+02:00
2021-10-20 14:37:00.000-0430
2021-10-20 19:07:00+00
2021-10-20 19:07:00 UTC
2021-10-20 21:07:00 +0200 CEST
2021-10-20T19:07:00.000Z[UTC]
2021-10-20 19:07:00,000
2021/10/20 19:07:00
2021.10.20. 19:07
2021:10:20 19:07:00
2021-10-20_19-07-00
20211020T190700Z
Wed Oct 20 21:07:00 2021 +0200
Wed Oct 20 12:07:00 2021 -0700
Wed Oct 20 12:07:00 2021 PDT
Wed Oct 20 19:07:00 2021
2021-10-20 12:07 (PDT)
2021-10-21 04:07 [JST]
2021-10-20 3:07 PM (EDT)
2021-10-21 00:37 (UTC+05:30)
2021-10-20 21:07 (GMT+2)
2021-10-20 21:07 (+02:00)
2021-10-20T21:07:00+02:00[Europe/Rome]
2021-10-20 21:07 [Europe/Rome]
2021-10-20 15:07:00 America/New_York
2021-10-20 19:07:00 Etc/UTC
Wed, 20 Oct 2021 12:07:00 -0700 (PDT)
21 Oct 2021, 02:07:00 WIB
Mittwoch, den 20. Oktober 2021 um 19:07 Uhr
quarta-feira, 20 de outubro de 2021 19:07
20.10.2021, 7:07 abends
2021/10/20 (水) 19:07
2021年10月20日 星期三 晚上7:07
2021-10-20 7:07p
20 Oct 2021 19:07
20 Oct 2021, 19:07
20-OCT-21 19:07
Wed, 20 Oct 2021 19:07:00 GMT
Wed Oct 20 19:07:00 +0000 2021
Wed Oct 20 12:07:00 PDT 2021
Wed Oct 20 2021 21:07:00 GMT+0200 (Central European Summer Time)
October 20th, 2021 at 07:07PM
Oct 20, 2021, 3:07:00\u202fPM EDT
[20/Oct/2021:19:07:00 +0000]
10/20/2021 7:07 p.m.
10/20/21 19:07
20/10/2021 19:07:00
20.10.2021, 19:07 Uhr
20.10.2021 19.07
20-10-2021 19:07
19:07 20/10/2021
20. Oktober 2021 um 19:07
mer. 20 oct. 2021 à 19h07
20 de octubre de 2021 19:07
20 октября 2021 г., 19:07
2021年10月20日 19時07分
2021/10/20 下午7:07
2021. 10. 20. 오후 7:07
２０２１-１０-２０ １９:０７
1634756820
1634756820.0
1634756820,0
1.63475682E+09
1,634,756,820
1 634 756 820
1634756820000
1634756820000000
1634756820000000000""".splitlines()


def settled(values, order=None):
    return times.settle([times.read_batch(pl.Series(values))], order).values.tolist()


@pytest.mark.parametrize("text", SPELLINGS)
def test_spellings(text):
    assert settled([text]) == [MOMENT]


def test_spellings_may_be_mixed():
    unambiguous = [text for text in SPELLINGS if not text.startswith("10/")]
    assert settled(unambiguous) == [MOMENT] * len(unambiguous)


@pytest.mark.parametrize(
    "layout",
    ["%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p", "%a %d %B %Y %X", "%y-%m-%d %X", "%d.%m.%y %X"],
)
def test_generated_times_read_back(layout):
    seconds = np.random.default_rng(0).integers(0, 10**8, 400).tolist()
    moments = [datetime(2019, 1, 1) + timedelta(seconds=s) for s in [0, 43_200, *seconds]]
    order = "ymd" if layout.startswith("%y") else None
    assert settled([moment.strftime(layout) for moment in moments], order) == moments


@pytest.mark.parametrize(
    ("text", "hour"),
    [
        ("am 20. Oktober 2021 um 12:30", 12),
        ("12:30 am 20. Oktober 2021", 12),
        ("um 12:30 am 20.10.2021", 12),
        ("am 20.10.2021 12:30", 12),
        ("12:30 am 20 October 2021", 0),
        ("20.10.2021 12:30 am", 0),
        ("2021. 10. 20. AM 12:30", 0),
    ],
)
def test_am_is_the_morning_only_beside_the_clock_and_not_in_german(text, hour):
    assert settled([text]) == [datetime(2021, 10, 20, hour, 30)]


def test_a_zone_by_its_place_follows_summer_time():
    local = [f"2021-03-28 {clock} (Europe/Rome)" for clock in ("01:30", "03:30")]
    assert settled(local) == [datetime(2021, 3, 28, 0, 30), datetime(2021, 3, 28, 1, 30)]


def test_a_serial_day_takes_its_clock_as_a_fraction():
    both = times.joined(
        [pl.Series(["43830", "43830", "43831"]), pl.Series(["18:00", "6:00", None])]
    )
    assert settled(both) == [43830.75, 43830.25, 43831]


def test_mar_may_be_a_tuesday():
    assert settled(["mar. 19 oct. 2021", "mar 19/10/2021"]) == [datetime(2021, 10, 19)] * 2


@pytest.mark.parametrize(
    "text",
    [
        *("2021-02-30", "2021-10-20 25:00", "19:07", "45/45/2021", "inf"),
        *("2021-10-20 10:00 XYZ", "2021-10-20 10:00 (XYZ)", "2021-10-20 10:00 [Moon/Base]"),
        *("before 2021-10-20", "2021-10-20 (estimated)", "Spring 2021-10", "20 Oct Nov 2021"),
        *("kveld 7:07 20.10.2021", "2021-10-20 10:00 +9900", "2021-03-28 02:30 Europe/Rome"),
    ],
)
def test_what_is_no_time_is_refused(text):
    with pytest.raises(nv.InputError, match="times cannot be read"):
        settled([text])


def test_day_and_month_that_could_be_swapped_are_asked_for():
    dates = ["01/02/2024", "03/01/2024"]
    with pytest.raises(nv.InputError, match=r"01/02/2024.*--dates dmy or --dates mdy"):
        settled(dates)
    assert settled(dates, "dmy") == [datetime(2024, 2, 1), datetime(2024, 1, 3)]
    assert settled(dates, "mdy") == [datetime(2024, 1, 2), datetime(2024, 3, 1)]
    assert settled([*dates, "13/01/2024"])[0] == datetime(2024, 2, 1)
    with pytest.raises(nv.InputError, match="13/01/2024 cannot be month first"):
        settled([*dates, "13/01/2024"], "mdy")
    with pytest.raises(nv.InputError, match="written in two ways"):
        settled(["13/01/2024", "01/13/2024"])
    with pytest.raises(nv.InputError, match="--dates dmy or --dates ymd"):
        settled(["24-01-05", "24-01-20", "24-02-11"])
    with pytest.raises(nv.InputError, match="--dates dmy or --dates ymd"):
        settled(["15-06-01", "23-01-01"])


def test_a_late_row_settles_the_dates_of_an_earlier_batch():
    batches = [times.read_batch(pl.Series([text])) for text in ("01/02/2024", "01/13/2024")]
    assert times.settle(batches).values.tolist()[0] == datetime(2024, 1, 2)


@pytest.mark.parametrize(
    "numbers",
    [[9, 10, 100], [-1.5, 0, 44_000.5], [20211020, 20211101], [1, 10**9, 10**11, 10**12, 10**13]],
)
def test_other_numbers_keep_their_order(numbers):
    assert settled(list(map(str, numbers))) == numbers


@pytest.mark.parametrize(
    ("header", "cells", "used"),
    [
        ("date,time", "%Y-%m-%d,%H:%M", "date + time"),
        ("Uhrzeit,Datum", "%H:%M:%S,%d.%m.%Y", "Datum + Uhrzeit"),
        ("day,month,year,hour,minute", "%d,%m,%Y,%H,%M", "year + month + day + hour + minute"),
        ("date,logged", "%Y-%m-%d,%Y-%m-%d %H:%M", "logged"),
        ("uts,utc_time", "1.63476E+09,%d %b %Y %H:%M", "utc_time"),
        ("birth_date,visit_date", "1990-01-01,%Y-%m-%d %H:%M", "visit_date"),
        ("id,version,wann", "1634756820,1.2.10,%Y-%m-%d %H:%M", "wann"),
    ],
)
def test_the_time_is_found(tmp_path, header, cells, used):
    moments = [MOMENT + timedelta(minutes=minutes) for minutes in (5, 0, 9)]
    rows = [f"{item},{when.strftime(cells)}" for item, when in zip("bac", moments, strict=True)]
    events = read_text(tmp_path, "\n".join([f"item,{header}", *rows]))
    assert events.origin["columns"]["time"] == used
    assert (column(events), column(events, "time")) == (list("abc"), sorted(moments))


def test_a_doubtful_time_is_asked_for_or_pointed_out(tmp_path):
    with pytest.raises(nv.InputError, match="time could be sent or paid"):
        read_text(tmp_path, "item,sent,paid\na,2021-01-01,2021-03-01\nb,2021-01-02,2021-02-01\n")
    with pytest.raises(nv.InputError, match=r"such as '3:45'.*--time none"):
        read_text(tmp_path, "item,time\na,3:45\nb,2:10\n")
    assert warned(read_text(tmp_path, "item,year\na,1999\nb,1998\n"), "If 'year' is the time")


def order_of(folder, rows):
    """Rows such as "u3a" hold a user, a time and an item."""
    text = as_csv([["user", "time", "item"], *map(list, rows.split())])
    return "".join(column(read_text(folder, text)))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        pytest.param("u1a u1b u2c", "abc", id="oldest first"),
        pytest.param("u1a u1b u1c", "abc", id="all tied"),
        pytest.param("u2c u1b u1a", "abc", id="newest first"),
        pytest.param("u3e v2d u2c v1b u1a", "abcde", id="users mixed, newest first"),
        pytest.param("u2d u1b u1a v2e v1c", "abcde", id="each user newest first"),
        pytest.param("u3f u2e u2d v1a v1b v2c", "abdecf", id="one user each way"),
        pytest.param("u4e u3d u1a v2c v2b", "abcde", id="a tied block follows the rest"),
        pytest.param("u2b u2c u1a u4e u3d u5f", "abcdef", id="no order"),
        pytest.param("u3e u1a u4f u2d u5g v6h v1b v1c", "abcdefgh", id="backwards by chance"),
    ],
)
def test_tied_rows_run_as_their_file_does(tmp_path, rows, expected):
    assert order_of(tmp_path, rows) == expected


def test_ties_across_pages_that_run_newest_first(tmp_path):
    (tmp_path / "page1.csv").write_text("time,item\n3,d\n2,c\n")
    (tmp_path / "page2.csv").write_text("time,item\n2,b\n1,a\n")
    assert column(read(tmp_path)) == list("abcd")


@pytest.mark.parametrize(("tied", "warning"), [(1, False), (2, False), (10, True), (400, True)])
def test_ties_that_decide_the_result_get_a_warning(tmp_path, tied, warning):
    rows = [[step // tied, step % 7] for step in range(400)]
    events = read_text(tmp_path, as_csv([["time", "item"], *rows]))
    assert warned(events, "order of the file decides") == warning
    assert events.origin.get("details", {}).get("tied_rows", 0) == 400 - 400 // tied
