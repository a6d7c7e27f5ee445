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
