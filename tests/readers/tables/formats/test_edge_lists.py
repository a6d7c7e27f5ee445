"""Tables with spaces between their columns and comments above them, and loose quotes."""

import pytest

import novelties as nv
from tests.readers.tabular import column, read_text, warned

EDGES = [(1, 2, 1700000003), (3, 4, 1700000001), (1, 7, 1700000002), (5, 2, 1700000004)]
IN_ORDER = ["4", "7", "2", "2"]


def lines(layout):
    return "".join(layout.format(*edge) for edge in EDGES)


@pytest.mark.parametrize(
    "layout",
    [
        *("{} {} {}\n", "{}\t{}\t{}\n", "{},{},{}\n", "{} {}\t{}\n", "{} {} {} \r\n"),
        *("{:>4} {:<4} {}\n", "{}\t{} {}\n\n"),
    ],
)
@pytest.mark.parametrize(
    ("above", "comments"),
    [
        ("", 0),
        ("% asym positive weights\n% 4 5 7\n", 2),
        ("% asym multiple edges\n", 1),
        ("# Directed graph: calls, by day\n#\n# Nodes: 5 Edges: 4\n", 3),
        ("#made,by 1 2 hand\n" * 300, 300),
    ],
    ids=["bare", "konect", "konect-short", "snap", "many"],
)
def test_no_edge_is_lost_and_no_comment_is_an_edge(tmp_path, above, comments, layout):
    events = read_text(tmp_path, above + lines(layout), "out.calls", item="2", user="1", time="3")
    assert column(events) == IN_ORDER
    assert column(events, "user") == ["3", "1", "1", "5"]
    assert events.origin["skipped"].get("that are comments", 0) == comments


@pytest.mark.parametrize(
    ("above", "layout"),
    [
        ("src dst time\n", "{} {} {}\n"),
        ("# Calls\n# src\tdst\ttime\n", "{}\t{}\t{}\n"),
        ("# src dst time\n", "{} {} {}\n"),
        ("# three more words\nsrc dst time\n", "{} {} {}\n"),
        ("#src,dst,time\n", "{},{},{}\n"),
        ("#Fields: src dst time\n#Date: 2023-11-14 22:00:00\n", "{} {} {}\n"),
    ],
)
def test_names_may_stand_in_a_header_or_a_comment(tmp_path, above, layout):
    events = read_text(tmp_path, above + lines(layout), "calls.txt", item="dst")
    assert column(events) == IN_ORDER
    assert events.origin["columns"]["time"] == "time"


def test_an_edge_list_asks_for_its_item_and_the_advice_works(tmp_path):
    with pytest.raises(nv.InputError, match="--item"):
        read_text(tmp_path, lines("{} {} {}\n"), "calls.txt")
    named = "ann bob\nann cy\nbob ann\n"
    assert column(read_text(tmp_path, named, "calls.txt", item="2")) == ["bob", "cy", "ann"]


def test_later_comments_count_only_where_no_row_could_start_so(tmp_path):
    text = "# a\n1 2 5\n# part 2 starts\n3 4 6\n# end\n"
    events = read_text(tmp_path, text, "calls.txt", item="2", time="3")
    assert (column(events), events.origin["skipped"]) == (["2", "4"], {"that are comments": 3})
    events = read_text(tmp_path, "# a\nitem,time\nb,1\n#c,2\n% d,3\n")
    assert column(events) == ["b", "#c", "% d"]
    assert column(read_text(tmp_path, "#a,1\n#b,2\nc,3\n", item="1")) == ["#a", "#b", "c"]


@pytest.mark.parametrize(
    ("text", "name", "items"),
    [
        ("item\nSymphony 5\nSymphony 9\n", "a.txt", ["Symphony 5", "Symphony 9"]),
        ("Symphony 5\nSymphony 9\n", "a.csv", ["Symphony 5", "Symphony 9"]),
        ("a\t2024-01-01 10:00\nb\t2024-01-01 11:00\n", "a.txt", ["a", "b"]),
        ("a,2024-01-01 10:00\nb,2024-01-01 11:00\n", "a.txt", ["a", "b"]),
        ("item\ttime\n7\t1 634 756 820\n8\t1 634 756 821\n", "a.txt", ["7", "8"]),
    ],
)
def test_spaces_inside_cells_separate_nothing(tmp_path, text, name, items):
    assert column(read_text(tmp_path, text, name, item="1", format="table")) == items


def test_a_writer_that_quotes_all_text_need_not_double_its_quotes(tmp_path):
    text = 'n,item,label\n1,"a","x"\n2,"Act 2, "Salt"","y, z"\n3,"c","x"\n4,"12" Mix","x"\n'
    events = read_text(tmp_path, text + '5,"d","x"\n6,"e","x"\n7,"f ""g""","x"\n' + '8,"h","x"\n')
    assert column(events) == ["a", 'Act 2, "Salt"', "c", '12" Mix', "d", "e", 'f "g"', "h"]
    assert column(events, "label")[1] == "y, z"
    assert not warned(events, "quote")
