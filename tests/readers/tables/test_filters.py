import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import novelties as nv
from tests.readers.tabular import column, read, read_text, warned, write_table

VALUES = ["1", "2", "a.c", "abc", "x=y", "(", ""]
TEXT = "item,kind,ok\na,play,True\nb,skip,False\nc,,True\nd,play,False\n"


@pytest.mark.slow
@settings(max_examples=40)
@given(
    cells=st.lists(st.tuples(*[st.sampled_from(VALUES)] * 2), min_size=1, max_size=12),
    conditions=st.lists(
        st.tuples(st.sampled_from("ab"), st.sampled_from(["=", "!="]), st.sampled_from(VALUES)),
        max_size=4,
    ),
    syntax=st.sampled_from(["csv", "jsonl", "parquet"]),
)
def test_a_row_meets_one_equality_of_each_column_and_every_other_condition(
    tmp_path, cells, conditions, syntax
):
    def passes(name, cell):
        wanted = [value for one, sign, value in conditions if (one, sign) == (name, "=")]
        return (not wanted or cell in wanted) and (name, "!=", cell) not in conditions

    rows = [[f"r{place}", *row] for place, row in enumerate(cells)]
    path = write_table(tmp_path, syntax, ["item", "a", "b"], rows)
    where = list(map("".join, conditions))
    if kept := [item for item, a, b in rows if passes("a", a) and passes("b", b)]:
        assert column(read(path, where=where)) == kept
    else:
        with pytest.raises(nv.InputError, match="holds no events"):
            read(path, where=where)


@pytest.mark.parametrize(
    ("where", "items", "skipped"),
    [
        ({"Kind": "play"}, "ad", {"where kind is not 'play'": 2}),
        ({"kind": ["skip", None]}, "bc", {"where kind is not empty or 'skip'": 2}),
        ({"ok": True}, "ac", {"where ok is not 'true'": 2}),
        (["kind!=", "item != a"], "bd", {"where kind is empty": 1, "where item is 'a'": 1}),
    ],
)
def test_rows_are_counted_by_reason(tmp_path, where, items, skipped):
    events = read_text(tmp_path, TEXT, where=where)
    assert ("".join(column(events)), events.origin["skipped"]) == (items, skipped)
    assert events.origin["warnings"] == []


def test_a_value_that_no_row_has_is_pointed_out(tmp_path):
    words = "No row has 'Skip' in 'kind', which holds 'play', 'skip'."
    assert warned(read_text(tmp_path, TEXT, where="kind!=Skip"), words)
    with pytest.raises(nv.InputError, match=words):
        read_text(tmp_path, TEXT, where="kind=Skip")
    (tmp_path / "other.csv").write_text("item,kind\ne,Skip\n")
    assert not warned(read(tmp_path, where="kind!=Skip"), "No row has")


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("kind", "Write it as 'COLUMN=VALUE'"),
        ("=play", "Write it as"),
        ("year>=2020", "--since"),
        ({"kind": []}, "no value for 'kind'"),
        ("sort=play", "no column 'sort'.* --where"),
    ],
)
def test_a_bad_condition_is_refused(tmp_path, where, message):
    with pytest.raises(nv.InputError, match=message):
        read_text(tmp_path, TEXT, where=where)


def test_the_times_of_rows_that_are_left_out_need_not_be_readable(tmp_path):
    text = "item,kind,time\n" + "a,total,all year\n" * 5 + "b,sale,2021-03-01\n"
    assert column(read_text(tmp_path, text, where="kind=sale")) == ["b"]
