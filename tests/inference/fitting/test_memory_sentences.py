"""What the summary says of the memory urn, on both sides of each threshold."""

from dataclasses import replace
from functools import cache

import pytest

import novelties as nv
from novelties.events import item_column
from novelties.inference.fitting.memory_estimate import fit_memory
from novelties.inference.fitting.memory_result import method, section_of


@cache
def fitted(**parameters):
    model = nv.MemoryUrn(**{"spells": (), "recency": (), "replay": ()} | parameters)
    return fit_memory(item_column(model.simulate(4000, rng=1)))


def rich():
    return fitted(spells=(0.5, 0.3), recency=(0, 0, 0, 1), replay=(0.5,))


def said(memory, events=4000, **changes):
    return " ".join(section_of(replace(memory, **changes), "song", events).sentences)


def test_the_shares_and_spans_are_told():
    memory = rich()
    habit, recency, replay = (
        memory.parameters[f"{s}_share"] for s in ("habit", "recency", "replay")
    )
    text = said(memory)
    assert f"puts {habit:.0%} of the repeats down to habit, which favours songs by" in text
    assert f"; {recency:.0%} to recency" in text
    assert f"; and {replay:.0%} to replay" in text
    assert "Half of the recency reaches back no more than about 20 events." in text  # of 9 to 26
    assert "Novelties come in spells" in text
    assert "predicts the second better than the urn does, by " in text
    assert "No " not in text
    assert [row[0] for row in section_of(memory, "song", 4000).table.rows] == [
        "habit",
        "recency",
        "replay",
    ]


def test_spans_have_one_digit():
    spans = {"recency": (1, 1, 1), "replay": (14, 1640, 26_000)}
    text = said(rich(), spans=spans)
    assert "Half of the recency reaches back only to the last event." in text
    assert "replayed songs were last seen no more than about 2,000 events before." in text
    rows = section_of(replace(rich(), spans=spans), "song", 4000).table.rows
    assert [row[-1] for row in rows] == ["any", "1", "10 to 30,000"]


def test_what_is_not_found_gets_no_number():
    text = said(fitted())
    assert text.startswith("No memory was found: the memory urn puts all the repeats down to habit")
    assert "%" not in text
    assert "spells" not in text
    assert section_of(fitted(), "song", 4000).table is None
    assert said(fitted(spells=(0.5, 0.3))).startswith("No recency or replayed order was found")
    assert "come back within 8 events less often" in said(fitted(), found=("pause",))
    only_recency, only_replay = said(fitted(recency=(0, 0, 0.5))), said(fitted(replay=(0.5,)))
    assert "No replayed order was found." in only_recency
    assert "to replay" not in only_recency
    assert "No recency was found." in only_replay
    assert "to recency" not in only_replay


def test_finding_nothing_in_few_repeats_says_little():
    assert "In 499 repeats, only strong memory would show." in said(fitted(), repeats=499)
    assert "strong memory" not in said(fitted(), repeats=500)


@pytest.mark.parametrize(("high", "rough"), [(0.5, True), (0.499, False)])
def test_wide_intervals_are_owned_up_to(high, rough):
    ends = {f"{source}_share": (0.25, 0.3) for source in ("habit", "recency")}
    ends["replay_share"] = (0.25, high)
    assert ("only roughly" in said(rich(), robust_intervals=ends)) == rough


def test_a_share_never_rounds_to_none_or_all_and_its_interval_rounds_outwards():
    shares = {"habit_share": 0.996, "recency_share": 0.004}
    ends = {"habit_share": (0.9899, 0.999), "recency_share": (0.001, 0.0101)}
    memory = replace(rich(), parameters=rich().parameters | shares, robust_intervals=ends)
    habit, recency, _ = section_of(memory, "song", 4000).table.rows
    assert habit[1:3] == ["over 99%", "98% to 100%"]
    assert recency[1:3] == ["under 1%", "0% to 2%"]


def test_novelties_that_keep_apart_are_not_called_spells():
    text = said(fitted(spells=(-1.5,)))
    assert "Novelties are spaced out" in text
    assert "in spells" not in text


@pytest.mark.parametrize(
    ("gain", "ends", "words"),
    [
        (
            0.3,
            (0.25, 0.35),
            "second better than the urn does, by 0.30 bits an event (0.25 to 0.35).",
        ),
        (
            -0.3,
            (-0.35, -0.25),
            "second worse than the urn does, by 0.30 bits an event (0.25 to 0.35).",
        ),
        (0.3, (-0.01, 0.61), "neither clearly better nor clearly worse"),
        (-0.3, (-0.61, 0.01), "neither clearly better nor clearly worse"),
        (None, None, "too few events or early repeats to try the model on an unseen half"),
    ],
)
def test_a_gain_is_claimed_only_where_its_interval_allows(gain, ends, words):
    text = said(rich(), gain=gain, gain_interval=ends)
    assert words in text
    assert "not a sign" not in text
    assert ("Its gain is" in " ".join(method(replace(rich(), gain=gain)))) == (gain is not None)


def test_a_gain_without_memory_is_not_passed_off_as_one():
    assert "not a sign of any" in said(fitted(), gain=0.3, gain_interval=(0.2, 0.4))


def test_a_part_is_stated_first():
    assert said(rich(), 10**7).startswith(
        "To save time, the memory urn was fitted to the first 4,000 of the 10,000,000 events"
    )
    assert "To save time" not in said(rich())
