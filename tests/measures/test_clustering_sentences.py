import pytest

from novelties.measures.clustering import Evenness, WindowTest
from novelties.measures.significance import NullTest


def said(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize(
    ("drop", "word"), [(0.26, "strongly"), (0.24, "clearly"), (0.031, "clearly"), (0.029, "weakly")]
)
def test_the_strength_of_clustering(drop, word):
    test = NullTest("mean S", null_mean=0.5, effect=drop / 2, significant=True)
    assert f"Yes, {word}:" in said(Evenness({"global": test, "local": test}))


def test_repeats_that_cluster_come_sooner():
    assert "come 50% sooner" in said(WindowTest("mean ln l", effect=0.693, significant=True))


@pytest.mark.parametrize(
    ("overall", "words"),
    [(True, "Only against the global shuffle"), (False, "Not detected: over the whole history")],
)
def test_without_the_local_null_there_is_no_yes(overall, words):
    local = NullTest("mean S", null_mean=0.5, effect=0.2, significant=False)
    text = said(Evenness({"global": NullTest("mean S", significant=overall), "local": local}))
    assert words in text
    assert "Yes" not in text
