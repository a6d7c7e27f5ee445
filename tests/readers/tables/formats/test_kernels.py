import json
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from novelties.readers.tables import ordering
from novelties.readers.tables.cells import PADDING
from novelties.readers.tables.formats import fields, json_scanning
from tests.naive import tables as naive

PIECES = ["a", "é", "12", "a longer name", " ", '"', '""', "\n", "\r\n", "\r", "\0", "\v", ":"]


def cells_of(text, separator, width, quoting=fields.QUOTED, witness=-1):
    splitter = fields.Splitter(separator, quoting, width, range(width), witness)
    data = text.encode()
    columns, used = splitter.split(data + PADDING, len(data), last=True)
    assert used == len(data)
    return columns


@settings(max_examples=300)
@given(st.data(), st.sampled_from([",", "\t", "::", "¦"]), st.integers(1, 3), st.booleans())
def test_fields_equal_their_twin(data, separator, width, quoted):
    pieces = st.sampled_from([*PIECES, *[separator, "\n", '"', "1"] * 3])
    text = "".join(data.draw(st.lists(pieces, min_size=5, max_size=40))) + "\n"
    witness = data.draw(st.none() | st.integers(0, width - 1))
    quoting = fields.QUOTED if quoted else fields.UNQUOTED
    columns = cells_of(text, separator, width, quoting, -1 if witness is None else witness)
    expected = naive.split(text, separator, width, quoted, witness)
    assert [list(row) for row in zip(*(c.text() for c in columns), strict=True)] == expected
    for place, cells in enumerate(columns):
        coded = cells.coded()
        assert coded.named(coded.codes).to_list() == [row[place] for row in expected]


def test_cells_that_differ_in_one_byte_get_different_codes():
    names = ["x" * a + "y" * b + "x" * c for a in range(18) for b in (0, 1) for c in range(1, 18)]
    coded = cells_of("\n".join(names * 2) + "\n", ",", 1)[0].coded()
    assert coded.names.to_list() == list(dict.fromkeys(names))
    assert coded.named(coded.codes).to_list() == names * 2


@settings(max_examples=300)
@given(
    st.tuples(
        *(st.integers(*r) for r in [(1900, 2199), (0, 13), (0, 32), (0, 24), (0, 60), (0, 60)])
    )
    | st.sampled_from([(year, 2, 29, 0, 0, 0) for year in (1900, 2000, 2023, 2024, 2100)]),
    st.sampled_from("T x"),
    st.sampled_from(["", "Z", "+", "Z1"]),
)
def test_iso_times_equal_the_standard_library(parts, between, zone):
    text = "{:04}-{:02}-{:02}{between}{:02}:{:02}:{:02}".format(*parts, between=between) + zone
    try:
        expected = datetime(*parts) if between != "x" and zone in ("", "Z") else text
    except ValueError:
        expected = text
    assert cells_of(text + "\n", ",", 1)[0].times().to_list() == [expected]


KEYS = st.sampled_from(["a", "b", "ab", "", 'a"', "é"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(-1e30, 1e30) | st.text('a"\\{}[],: \n'),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=4),
    max_leaves=25,
)


@settings(max_examples=200)
@given(st.lists(VALUES, max_size=4), st.lists(KEYS, max_size=2), st.integers(1, 30), st.booleans())
def test_records_equal_their_twin_however_the_blocks_fall(values, path, size, indented):
    text = json.dumps([values, dict.fromkeys(path, values)], indent=1 if indented else None)
    scanner = json_scanning.Scanner([json.dumps(key)[1:-1].encode() for key in path])
    blocks = [text[start : start + size].encode() for start in range(0, len(text), size)]
    lines = b"".join(scanner.scan(block)[0] for block in blocks).splitlines()
    scanner.finish()
    assert list(map(json.loads, lines)) == naive.records(text, path)


@pytest.mark.parametrize("dtype", ["i8", "f8", "M8[us]"])
@given(st.lists(st.integers(-4, 4), max_size=30), st.sampled_from([1, 1000, 10**9, 2**60 + 1]))
def test_order_by_time_equals_its_twin(dtype, steps, scale):
    times = (np.array(steps, np.int64) * scale).astype(dtype)
    order = ordering.by_time(times)
    assert list(range(len(times)) if order is None else order) == naive.by_time(steps)
