import pytest

from novelties.results.reading import reading

FILE = {"inputs": [{"name": "plays.csv"}]}
TABLE = {"format": "table", "rows": 1200, "used": 1000, "skipped": {"no item": 150, "short": 50}}


def test_the_rows_used_are_told_from_all_rows(cli, tmp_path):
    (tmp_path / "log.csv").write_text("user,item\nu,a\nu,\nv,b\nv,a\n")
    text = " ".join(cli("analyze", "log.csv").out.split())
    assert "3 events, 2 distinct items, 2 users." in text
    assert "3 of 4 rows gave events. Left out: 1 " in text


@pytest.mark.parametrize(
    ("described", "sentences"),
    [
        (
            TABLE | {"columns": {"item": "song", "user": None, "time": "ts"}},
            [
                "Read plays.csv as table. Columns: item from song; time from ts.",
                "1,000 of 1,200 rows gave events. Left out: 150 no item; 50 short.",
            ],
        ),
        (
            TABLE
            | {"format": "text", "skipped": {}, "details": {"tied_rows": 2000, "zone": "UTC"}},
            [
                "Read plays.csv as text.",
                "1,000 of 1,200 lines gave events.",
                "Tied rows: 2,000; zone: UTC.",
            ],
        ),
        (
            TABLE | {"subset_of": 5000, "ignored": {"a.png": "an image"}},
            [
                "Read plays.csv as table.",
                "This is a part of its 5,000 events.",
                "Passed over a.png (an image).",
            ],
        ),
    ],
)
def test_what_was_read(described, sentences):
    assert reading(described, FILE) == sentences


def test_a_run_is_named_with_its_parameters_and_seed():
    run = {"model": "urn", "parameters": {"rho": 4, "nu": 2}, "seed": 7}
    assert reading(run, {"inputs": []}) == ["A run of the model urn (rho = 4, nu = 2) with seed 7."]
