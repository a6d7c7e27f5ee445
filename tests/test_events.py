from datetime import date, datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import novelties as nv
from novelties.support import columns, memory
from tests.naive import measures as naive

NAMES = ["b", "a", "b", "007", "7"]
rows = st.lists(
    st.tuples(st.sampled_from("abcde"), st.sampled_from(["u", "v", "w", None])), min_size=1
)


@pytest.mark.parametrize(
    "wrap",
    [
        list,
        iter,
        np.array,
        pl.Series,
        pd.Series,
        pd.Categorical,
        lambda names: pl.Series(names, dtype=pl.Categorical),
        lambda names: pd.Series(names, index=[4, 2, 0, 1, 3], dtype="string"),
    ],
)
def test_any_kind_of_column_gives_the_same_codes(wrap):
    events = nv.Events(wrap(NAMES))
    assert (len(events), events.distinct, events.items.tolist()) == (5, 4, [0, 1, 0, 2, 3])
    assert events.labels.tolist() == events.items.tolist()
    assert events.to_polars()["item"].to_list() == NAMES


@given(st.lists(st.none() | st.text(max_size=2)) | st.lists(st.none() | st.integers(-3, 2**62)))
def test_codes_equal_their_twin(names):
    column = columns.encode(columns.as_series(names, "labels"))
    assert column.codes.tolist() == naive.codes(names)
    assert column.named(column.codes).to_list() == names


def test_many_names_survive_the_growth_of_the_table():
    values = np.random.default_rng(0).integers(0, 4 * 10**6, 4 * 10**6)  # regrows in several slices
    events = nv.Events(values)
    assert events.distinct == len(np.unique(values))
    assert np.array_equal(events.to_polars()["item"], values)


@given(rows)
def test_subsets_equal_their_twins(pairs):
    items, users = map(list, zip(*pairs, strict=True))
    users[0] = "u"
    events = nv.Events(items, users=users)
    kept = [items[row] for row in naive.first_per_user(items, users)]
    assert events.first_per_user().to_polars()["item"].to_list() == kept
    assert events.first_per_user().items.tolist() == naive.codes(kept)
    by_user = events.by_user()
    assert [len(one) for one in by_user.values()] == sorted(
        map(users.count, set(users) - {None}), reverse=True
    )
    for name, one in by_user.items():
        own = [item for item, user in zip(items, users, strict=True) if user == name]
        assert (one.to_polars()["item"].to_list(), one.items.tolist()) == (own, naive.codes(own))


def test_a_history_without_users_is_one_persons():
    events = nv.Events(NAMES)
    assert events.first_per_user().items.tolist() == [0, 1, 2, 3]
    assert len(events.by_user()) == 0


@pytest.mark.parametrize(
    "times",
    [
        [3, 1, 1, 2],
        [0.3, 0.1, 0.1, 0.2],
        [date(2020, 1, day) for day in (3, 1, 1, 2)],
        pd.Series([datetime(2020, 1, day) for day in (3, 1, 1, 2)]).dt.tz_localize("Asia/Tokyo"),
        [f"2020-01-0{day}T10:00:00" for day in (3, 1, 1, 2)],
    ],
)
def test_events_are_sorted_by_time_and_ties_keep_their_order(times):
    assert nv.Events(list("dabc"), times=times).to_polars()["item"].to_list() == list("abcd")


def test_mothers_follow_the_items_into_a_subset():
    events = nv.Events(
        list("abcd"), labels=[None, "x", "y", "z"], users=list("uvvv"), mothers={"x": "a", "y": "b"}
    )
    assert (events.labels.tolist(), events.mothers.tolist()) == ([-1, 0, 1, 2], [0, 1, -1])
    assert events.by_user()["v"].mothers.tolist() == [-2, 0, -1]
    assert nv.Events(NAMES).mothers is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"items": ["a", None]}, "null at position 1"),
        ({"items": np.array([1.0, np.nan])}, "null at position 1"),
        ({"items": "book.txt"}, "novelties.read"),
        ({"items": [1, "1"]}, "print alike"),
        ({"items": np.zeros((2, 2))}, "one dimension"),
        ({"items": [1, 2], "users": [1]}, "2 items but 1 users"),
        ({"items": [1, 2], "times": ["10", "9"]}, "ISO"),
    ],
)
def test_bad_columns_are_refused(arguments, message):
    with pytest.raises(nv.InputError, match=message):
        nv.Events(**arguments)


def test_codes_cannot_be_changed_from_outside():
    with pytest.raises(ValueError, match="read-only"):
        nv.Events(NAMES).items[0] = 3


def test_more_events_than_codes_can_count_are_refused():
    with pytest.raises(nv.InputError, match="at most 2,147,483,647"):
        memory.require_countable(2**31)
    with pytest.raises(nv.InputError, match="at most 2,147,483,647"):
        nv.Events(pl.repeat(1, 2**31, dtype=pl.Int8, eager=True))
