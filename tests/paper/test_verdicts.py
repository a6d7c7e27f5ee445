"""What `reproduce` says about given measurements, on both sides of each threshold."""

from types import SimpleNamespace as Stub

import numpy as np
import pytest

from novelties.paper import books, semantics
from novelties.paper.claims import FAIL, PASS, STATED, Chapter, Claim
from novelties.paper.outcome import Reproduction
from novelties.results.result import sections_of

GOOD = Claim("good", 0.5, 0.51, 0.03)
BAD = Claim("bad", 0.5, 0.6, 0.03)
KNOWN = Claim("known", 1, 2.05, 0.1).instead(2, 0.1, "A reason.")
MOVED = Claim("moved", 1, 3, 0.1).instead(2, 0.1, "A reason.")
NEAR, FAR, EMPTY = (
    Claim(name, 0.5, ours, 0.03, "A sample.")
    for name, ours in (("near", 0.5), ("far", 0.9), ("empty", None))
)


def result(*checks, quick=False):
    return Reproduction([Chapter("Part", [], checks)], quick, 1)


def test_the_summary_counts_each_verdict_and_names_what_is_off():
    mixed = result(GOOD, GOOD, GOOD, BAD, MOVED, KNOWN, NEAR, FAR, EMPTY)
    first, *rest = mixed._summary()
    assert first.startswith("Of 9 checks, 3 passed and 2 failed, with 4 stated differences,")
    assert first.endswith("In all, 4 agreed with the paper.")
    assert rest == [
        "Failed: bad. In “Part”, ours is 0.6 and the paper has 0.5 ± 0.03.",
        "Failed: moved. In “Part”, ours is 3 and we expect 2 ± 0.1.",
        "Of 3 checks on data smaller than the paper's, 2 disagreed with it, which does not fail "
        "the run.",
        "Disagrees: far. In “Part”, ours is 0.9 and the paper has 0.5 ± 0.03.",
        "Disagrees: empty. In “Part”, it could not be measured and the paper has 0.5 ± 0.03.",
    ]


def test_only_a_failure_fails_the_run():
    assert result(GOOD, KNOWN, FAR, EMPTY).passed
    assert not result(GOOD, BAD).passed
    assert not result(GOOD, MOVED).to_dict()["passed"]


def test_only_a_quick_run_is_called_one():
    assert "quick run" in str(result(GOOD, quick=True))
    assert "quick run" not in str(result(GOOD))


def test_every_form_shows_whether_a_check_agrees():
    mixed = result(GOOD, BAD, KNOWN, MOVED, NEAR)
    assert [row[4:] for row in sections_of(mixed)[0].table.rows] == [
        ["yes", "", "pass"],
        ["no", "", "fail"],
        ["no", "2 ± 0.1", "difference 1"],
        ["no", "2 ± 0.1", "fail"],
        ["yes", "", "difference 2"],
    ]
    agreed = [True, False, False, False, True]
    assert [check["agrees"] for check in mixed.to_dict()["checks"]] == agreed
    assert mixed._tables()["checks"]["agrees"].to_list() == agreed


@pytest.mark.parametrize(("lower", "verdict"), [(0, PASS), (4, PASS), (5, FAIL), (99, FAIL)])
def test_clustering_needs_a_p_of_one_in_twenty(lower, verdict):
    check = semantics._below("S", "local", lower - 0.5, np.arange(99.0))
    assert (check.ours, check.verdict) == (pytest.approx((lower + 1) / 100), verdict)


def test_the_bounds_on_beta():
    assert semantics._bounds(8, 10, 0.3) == (0.375, 1)
    assert semantics._bounds(8, 4, 0.5) == (0.25, 0.5)


def book_verdicts(name, events, distinct, beta, alpha):
    ours = Stub(events=events, distinct=distinct, heaps=Stub(beta=beta), zipf=Stub(alpha=alpha))
    return [check.verdict for check in books.table_checks({name: ours}).checks]


@pytest.mark.parametrize(
    ("book", "verdicts"),
    [
        (("moby-dick", 255_000, 17_500, 0.56, 1.31), [PASS] * 5),
        (("moby-dick", 255_200, 17_600, 0.66, 1.6), [FAIL] * 5),
        (("odyssey-pope", 147_000, 9_700, 0.46, 1.43), [STATED] * 4 + [PASS]),
        (("odyssey-pope", 140_000, 9_000, 0.56, 1.2), [FAIL] * 4 + [PASS]),
        (("odyssey-pope", 135_000, 8_400, 0.49, 1.4), [PASS] * 5),
    ],
)
def test_a_book_of_the_table_that_is_off_fails(book, verdicts):
    assert book_verdicts(*book) == verdicts
