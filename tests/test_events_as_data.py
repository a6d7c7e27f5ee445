import io
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import novelties as nv
from tests.naive import measures as naive

MOTHERS = {"x": "a", "y": "e", "z": "never met"}
histories = st.lists(
    st.tuples(
        st.sampled_from("abcde"),
        st.sampled_from(["w", "x", "y", "z", None]),
        st.sampled_from(["u", "v", None]),
    ),
    min_size=1,
    max_size=20,
).map(lambda rows: [(*row, place // 2) for place, row in enumerate(rows)])
bounds = st.none() | st.integers(-25, 25)


def events_of(rows):
    return nv.Events(*map(list, zip(*rows, strict=True)), mothers=MOTHERS)


def assert_holds(part, rows):
    assert part.to_polars().rows() == rows
    items, labels, users = ([row[place] for row in rows] for place in range(3))
    assert (part.items.tolist(), part.labels.tolist()) == (naive.codes(items), naive.codes(labels))
    met = [list(dict.fromkeys(filter(None, names))) for names in (items, labels, users)]
    assert [list(part.item_names), list(part.label_names)] == met[:2]
    assert (part.user_names is None) if not met[2] else list(part.user_names) == met[2]
    codes = {None: -1} | {name: code for code, name in enumerate(met[0])}
    assert part.mothers.tolist() == [codes.get(MOTHERS.get(label), -2) for label in met[1]]
    firsts = map(items.index, met[0])
    assert part.novelties().rows() == [(at, *rows[at], items.count(items[at])) for at in firsts]


@settings(max_examples=30)
@given(histories, bounds, bounds, st.none() | st.integers(1, 4))
def test_a_slice_is_that_of_a_list_of_rows(rows, start, stop, step):
    events = events_of(rows)
    assert_holds(events[start:stop:step], rows[start:stop:step])
    assert_holds(events[start:][:stop], rows[start:][:stop])
    assert_holds(events, rows)


@settings(max_examples=30)
@given(histories, st.data(), st.sampled_from([list, np.array, pd.Series, pl.Series]))
def test_a_mask_is_that_of_a_list_of_rows(rows, data, wrap):
    mask = data.draw(st.lists(st.booleans(), min_size=len(rows), max_size=len(rows)))
    kept = [row for row, keep in zip(rows, mask, strict=True) if keep]
    assert_holds(events_of(rows)[wrap(mask)], kept)
    assert_holds(events_of(rows)[np.flatnonzero(mask)], kept)


@pytest.fixture
def plays():
    return nv.Events(
        ["a", "<b>", "a", "c"],
        labels=["x", None, "x", "y"],
        users=[7, None, 2**60 + 1, 7],
        times=[datetime(2020, 1, day) for day in (1, 2, 3, 4)],
        mothers={"x": "<b>", "y": "a"},
    )


def test_a_null_in_a_mask_leaves_the_event_out(plays):
    for frame in (plays.to_polars(), plays.to_pandas()):
        assert list(plays[frame["user"] == 7].item_names) == ["a", "c"]


@pytest.mark.parametrize(
    ("key", "error", "message"),
    [
        (2, TypeError, r"row\(2"),
        ("item", TypeError, "to_polars"),
        (slice("2020", None), TypeError, "To cut by date"),
        (slice(None, None, -1), nv.InputError, "backwards"),
        ([2, 1], nv.InputError, "backwards"),
        ([True, False], nv.InputError, "2 entries for 4 events"),
        ([0, 0, 1, 1], nv.InputError, "True and False"),
        ([0.5], TypeError, "whole numbers"),
        ([4], IndexError, "no position 4"),
    ],
)
def test_other_keys_are_refused(plays, key, error, message):
    with pytest.raises(error, match=message):
        plays[key]


def test_events_without_times_take_any_order():
    events = nv.Events(list("aabc"))
    assert events[::-1].to_polars()["item"].to_list() == list("cbaa")
    assert list(events[[-1, 0]].item_names) == ["c", "a"]


@pytest.mark.parametrize("key", [slice(2, None), slice(1, 2), slice(None, None, 2)])
def test_a_part_can_be_saved(plays, key, tmp_path):
    nv.save(plays[key], tmp_path / "part.parquet")
    back = nv.read(tmp_path / "part.parquet")
    assert back.to_polars().rows() == plays.to_polars().rows()[key]
    assert back.mothers.tolist() == plays[key].mothers.tolist()


def test_a_part_of_a_run_keeps_the_runs_names():
    run = nv.Urn(2, 1).simulate(200, rng=1)
    part = run[100:]
    assert np.array_equal(part.item_names[part.items], run.items[100:])


def test_a_history_is_one_entry_of_an_array_or_a_column():
    both = [nv.Events(list("aab")), nv.Events(list("xyz"))]
    for held in (np.array(both), np.array(both, object), pd.Series(both), pl.Series(both)):
        assert list(held) == both
    with pytest.raises(TypeError, match="not iterable"):
        list(both[0])


def test_names_cannot_be_changed_from_outside(plays):
    with pytest.raises(ValueError, match="read-only"):
        plays.item_names[0] = "b"


def test_pandas_gets_the_same_rows(plays):
    for events in (plays, nv.Events([3, 1, 3]), plays[:0], plays[1:2]):
        frame = events.to_pandas()
        assert list(frame) == ["item", "label", "user", "time"]
        rows = [tuple(None if pd.isna(cell) else cell for cell in row) for row in frame.values]
        assert rows == events.to_polars().rows()


@pytest.mark.slow
def test_pandas_needs_no_arrow():
    code = (
        "import sys; sys.modules['pyarrow'] = None; import novelties as nv; "
        "print(nv.Events(['a', 'b'], users=['u', None]).to_pandas().count().tolist())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[2, 2, 1, 0]\n"


def test_the_display_is_short_and_keeps_text_as_text(plays):
    shown = plays._repr_html_()
    assert "4 events, 3 distinct, 2 labels, 2 users" in shown
    assert "&lt;b&gt;" in shown
    assert (shown.count("<tr>"), shown.count("…")) == (5, 0)
    long = nv.Events(np.arange(1000) + 5000)._repr_html_()
    assert long.count("<tr>") == 12
    assert [text in long for text in ("5004", "5005", "5995", "user")] == [True, False, True, False]


@pytest.mark.parametrize("verb", [nv.analyze, nv.fit, nv.forecast])
@pytest.mark.parametrize(
    ("given", "call"),
    [
        (pd.DataFrame({"item": [1]}), "novelties.read(frame)"),
        (pl.DataFrame({"item": [1]}), "novelties.read(frame)"),
        (pl.LazyFrame({"item": [1]}), "novelties.read(frame)"),
        (Path("plays.csv"), "novelties.read('plays.csv')"),
        (io.StringIO(), "novelties.read(file)"),
        (pd.Series([1]), "novelties.Events"),
    ],
)
def test_a_verb_says_what_to_call_first(verb, given, call):
    with pytest.raises(TypeError) as error:
        verb(given)
    assert call in str(error.value)


def test_the_groups_of_a_frame_can_be_compared(plays):
    frame = plays.to_pandas().assign(half=[1, 1, 2, 2])
    for groups in (
        frame.groupby("half"),
        plays.to_polars()
        .with_columns(half=pl.Series([1, 1, 2, 2]))
        .group_by("half", maintain_order=True),
    ):
        halves = nv.compare(groups, shuffles=0).histories
        assert {name: one.events for name, one in halves.items()} == {"1": 2, "2": 2}


def test_the_groups_are_read_with_the_options_given():
    frame = pd.DataFrame({"a": list("xyzxxx"), "b": list("pppqrs"), "half": [1, 1, 1, 2, 2, 2]})
    for item, distinct in {"a": [3, 1], "b": [1, 3]}.items():
        halves = nv.compare(frame.groupby("half"), shuffles=0, item=item).histories
        assert [one.distinct for one in halves.values()] == distinct
    with pytest.raises(TypeError, match="shufles only as options for reading"):
        nv.compare([nv.Events(list("ab"))] * 2, shufles=0)


def test_the_display_says_what_the_reader_did():
    frame = pd.DataFrame({"item": ["a", None, "b"], "time": ["2019-01-01", *["2020-01-01"] * 2]})
    events = nv.read(frame, since=2020)
    for words in ("Columns: item from item; time", "; 1 before --since.", "new within that period"):
        assert words in events._repr_html_()
    assert "Left out" not in events[:1]._repr_html_()


@pytest.mark.parametrize(
    "make", [nv.read, lambda frame: nv.Events(frame["item"], times=frame["time"])]
)
def test_a_mask_from_a_frame_in_another_order_is_warned_of(make):
    frame = pd.DataFrame({"item": list("abcd"), "time": pd.date_range("2020", periods=4)})

    def warned(events, mask):
        return "they are the wrong ones" in events[mask]._repr_html_()

    assert not warned(make(frame), frame["item"] == "a")
    for other in (frame[::-1], frame.iloc[[1, 0, 2, 3]]):
        events = make(other)
        assert warned(events, other["item"] == "a")
        rows = events.to_pandas()
        assert not warned(events, rows["item"].isin(["a"]) & (rows["time"].dt.year == 2020))
        assert not warned(events, ~rows["item"].str.contains("a"))
