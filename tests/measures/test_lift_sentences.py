from dataclasses import replace
from functools import cache

import pytest

import novelties as nv
from benchmarks.histories import make
from novelties.measures import lift
from novelties.measures.kinship import Kinship
from novelties.results.result import sections_of


@cache
def planted():
    return nv.lift(make("planted 1.8", 0))


def said(result, **changes):
    return " ".join(str(replace(result, **changes)).split())


def answer(ratio, low, high, significant, **changes):
    return said(planted(), ratio=ratio, interval=(low, high), significant=significant, **changes)


def test_a_planted_lift_is_told_in_words_that_a_listener_can_repeat():
    result = planted()
    low, high = result.interval
    assert said(result).startswith(
        f"Does one new thing lead to another? Yes: after a discovery, the next is "
        f"{result.ratio:.2f} times as likely (95% interval: {low:.2f} to {high:.2f}). That factor"
    )
    assert "cannot tell one discovery causing the next from an exploring mood" in said(result)


@pytest.mark.parametrize(
    ("ratio", "start", "end"),
    [
        (1.14, "Yes, a little:", "9.00), or 14% likelier. That"),
        (1.16, "Yes:", "9.00), or 16% likelier. That"),
        (1.49, "Yes:", "9.00), or 49% likelier. That"),
        (1.51, "Yes:", "9.00). That"),
        (1.99, "Yes:", "9.00). That"),
        (2.01, "Yes, strongly:", "9.00). That"),
    ],
)
def test_a_small_yes_reads_unlike_a_large_one(ratio, start, end):
    text = answer(ratio, 1.01, 9, True)
    assert f"? {start} after" in text
    assert end in text


def test_a_yes_whose_interval_reaches_one_is_called_thin():
    assert "The evidence is thin: p = 0.04." in answer(1.2, 0.99, 1.4, True, p_value=0.04)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ((1.1, 0.9, 1.3), "1.30). The data allows a lift of up to 1.30. This test would miss"),
        ((0.95, 0.94, 0.96), "0.96). The data allows a lift of up to 1.01. This"),
        ((0.9, 0.85, 0.95), "0.95). Discoveries seem to keep apart instead. This"),
        ((1.03, 1.01, 1.04), "up to 1.04. Changes of taste alone can give up to 1.05. This"),
    ],
)
def test_not_detected_gives_the_largest_lift_allowed(values, words):
    text = answer(*values, False)
    assert "? Not detected: after" in text
    assert words in text
    assert "Yes" not in text


@pytest.mark.parametrize(
    ("value", "p_value", "yes"), [(1.05, 0.05, True), (1.049, 0.001, False), (1.5, 0.051, False)]
)
def test_a_yes_needs_both_the_floor_and_the_level(monkeypatch, value, p_value, yes):
    monkeypatch.setattr(lift, "_ratio", lambda _: lift.Ratio(value, (1.01, 2), p_value))
    assert said(nv.lift(nv.Events([1]))).startswith(f"{lift.QUESTION} Yes") is yes


def test_later_steps_and_breaks():
    text = said(
        planted(),
        by_lag=[1.8, 1, 1, 1, 1.22],
        by_lag_intervals=[(1, 2)] * 4 + [(1.1, 1.3)],
        across_breaks=1.08,
        across_breaks_interval=(1.04, 1.12),
    )
    assert "11 to 20 steps later it is 1.22 (1.10 to 1.30), and after a break of over an " in text
    assert "hour it is 1.08 (1.04 to 1.12)." in text


def test_the_limits_suit_the_history():
    albums = "an album or a series counts towards it"
    assert albums not in said(planted())
    assert albums in said(planted(), labelled=False)
    prose = said(planted(), labelled=False, _prose=True)
    assert "from grammar" in prose
    assert albums not in prose
    assert "one within a single label" in answer(1, 0.9, 1.1, False)
    assert "single label" not in answer(1, 0.9, 1.1, False, labelled=False)


def test_it_says_whom_it_rests_on():
    assert "rests on" not in said(planted())
    text = said(planted(), users=18, events=440, _of=(2113, 1000))
    assert "It rests on 18 of 2,113 users, who have 44% of the events." in text


def test_the_page_tabulates_each_lift_that_has_a_verdict():
    result = replace(planted(), item_ratio=3.77, item_interval=(3, 4))
    rows = sections_of(result)[1].table.rows
    assert [row[0] for row in rows[:3]] == ["1 step later", "2 steps later", "3 to 5 steps later"]
    assert rows[1][1] == f"{result.by_lag[1]:.2f}"
    assert rows[5:] == [["with labels ignored", "3.77", "3.00 to 4.00"]]


def test_kinship_on_both_sides_of_its_level():
    test = Kinship("", 300, null_mean=100, p_value=0.01, significant=True, events=1000)
    facts = "in 30% of the steps, the item has the same label as the one before, against 10% when"
    assert f"? Yes: {facts}" in said(test)
    assert "does not show that one discovery leads to another" in said(test)
    assert f"? Not detected: {facts}" in said(test, significant=False)
    assert "or is its mother or child" in said(test, mothers_known=True)
    assert "no verdict, because so." in said(test, significant=None, reason="so")


def test_no_lift_across_breaks_is_quoted_beside_a_lift_that_was_not_detected():
    breaks = {"across_breaks": 1.08, "across_breaks_interval": (1.04, 1.12)}
    assert "after a break" in answer(1.2, 1.1, 1.3, True, **breaks)
    assert "after a break" not in answer(1, 0.9, 1.1, False, **breaks)
    assert "after a break" not in answer(1.2, 1.1, 1.3, True)


@pytest.mark.parametrize(
    ("changes", "visit"),
    [
        ({}, "of one label or at one time."),
        ({"labelled": False}, "of one item or at one time."),
        ({"labelled": False, "_prose": True}, "of one item."),
    ],
)
def test_the_page_says_what_a_step_is_in_this_history(changes, visit):
    sections = sections_of(replace(planted(), **changes))
    details = " ".join(sections[0].details)
    assert f"A step is one visit: events in a row {visit}" in details
    assert [section.in_summary for section in sections] == [True, False]
