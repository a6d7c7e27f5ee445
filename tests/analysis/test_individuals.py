import json
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import novelties as nv
from novelties.analysis.individuals import against_the_pool
from novelties.measures import user_laws

SIZES = [1, 29, 30, 30, 99, 100, 100, 101, 400, 400, 1500, 3000]


@cache
def crowd():
    """Users of awkward lengths, interleaved. One never varies, and one never repeats."""
    rng = np.random.default_rng(0)
    runs = [nv.Urn(2, 2, 30).simulate(size, rng=seed).items for seed, size in enumerate(SIZES)]
    runs += [np.zeros(150, int), np.arange(300), np.arange(50) % 19, np.arange(40) % 21]
    users = rng.permutation(np.repeat(np.arange(len(runs)), [len(run) for run in runs]))
    items = np.empty(len(users), int)
    items[np.argsort(users, kind="stable")] = np.concatenate(runs)
    unknown = np.arange(0, len(users), 50)
    names = np.insert(np.array([f"user {user}" for user in users], object), unknown, None)
    items = np.insert(items, unknown, 7)
    times = np.datetime64("2020-01-01", "us") + np.arange(len(items)).astype("m8[m]")
    return nv.Events(items, labels=items % 97, users=names, times=times)


def assert_each_row_is_that_users_analysis(events):
    table = nv.individuals(events)
    assert table["user"].to_list() == list(events.by_user())
    for row, own in zip(table.to_dicts(), events.by_user().values(), strict=True):
        one = nv.analyze(own, shuffles=0)
        expected = {
            "events": one.events,
            "distinct": one.distinct,
            "beta": one.heaps.beta,
            "alpha": one.zipf.alpha,
            "lift": one.lift.ratio,
            "lift_p_value": one.lift.p_value,
            "lift_significant": one.lift.significant,
            "lift_reason": one.lift.reason,
        }
        for key, ends in (("beta", one.heaps.beta_interval), ("lift", one.lift.interval)):
            expected[f"{key}_low"], expected[f"{key}_high"] = ends or (None, None)
        for key, value in expected.items():
            close = pytest.approx(value, abs=1e-9) if isinstance(value, float) else value
            assert row[key] == close, (row["user"], key)
        assert [row["first_time"], row["last_time"]] == own.times[[0, -1]].tolist()
        assert row["alpha_reason"] == one.zipf.reason
        assert (row["beta_reason"] is None) == (one.heaps.beta_interval is not None)
        assert one.heaps.reason in (None, row["beta_reason"])
    return table


def test_each_row_is_that_users_analysis():
    table = assert_each_row_is_that_users_analysis(crowd())
    assert table["lift"].count() >= 2
    assert (table["beta_reason"].n_unique(), table["alpha_reason"].n_unique()) == (4, 3)


@pytest.mark.slow
def test_each_listener_too(shared):
    events = nv.read(shared / "data/music/lastfm-1k-88-users-filtered.tsv.xz")
    assert len(assert_each_row_is_that_users_analysis(events)) == 88


def test_batches_and_slices_change_nothing(monkeypatch):
    whole = nv.individuals(crowd())
    monkeypatch.setattr(user_laws, "_CELLS", 1)
    monkeypatch.setattr(user_laws, "slices", lambda n, _: nv.progress.slices(n, size=97))
    for name, column in nv.individuals(crowd()).to_dict().items():
        assert column.to_list() == (
            pytest.approx(whole[name].to_list())
            if column.dtype.is_float()
            else whole[name].to_list()
        )


def test_the_columns_are_the_same_where_all_is_null():
    table = nv.individuals(nv.Events(["a", "b"], users=["u", "v"]))
    assert table.schema == nv.individuals(crowd()).schema
    assert table.row(0)[:4] == ("u", 1, 1, None)


def test_only_a_wikis_bots_are_marked():
    events = nv.Events([1, 2, 3], users=["Ann", "ClueBot", "Botticelli"])
    assert not nv.individuals(events)["bot"].any()
    events.origin["kind"] = "wiki"
    assert nv.individuals(events)["bot"].to_list() == [False, True, False]


def test_the_summary_keeps_the_doubts_about_its_numbers():
    assert "no labels" not in str(against_the_pool(crowd()))
    unlabelled = nv.Events(crowd().items, users=crowd().users)
    assert "an album or a series counts" in against_the_pool(unlabelled).warnings[-1]
    row_ids = against_the_pool(nv.Events(range(1000), users=np.arange(1000) % 50))
    assert row_ids.warnings[0].startswith("Pooled: None of the items repeats")


def test_a_history_without_users_is_refused():
    with pytest.raises(nv.InputError, match="has no users"):
        nv.individuals(nv.Events([1, 2]))


@pytest.mark.slow
def test_the_command_writes_a_safe_table_a_page_and_json(cli):
    rows = crowd().to_polars().with_columns(pl.col("user").replace("user 11", "=1+<b>"))
    nv.save(nv.Events(*rows.get_columns()), "plays.parquet")
    table = nv.individuals(nv.read("plays.parquet"))
    document = cli("individuals", "plays.parquet", "-o", "people.csv", "--json").json
    assert [row["beta"] for row in document["individuals"]] == table["beta"].to_list()
    assert document["pooled"]["beta"] == nv.heaps(crowd()).beta
    assert document["pooled"]["lift"] == nv.lift(crowd()).ratio
    assert document["spread"]["alpha"]["median"] == pytest.approx(table["alpha"].median())
    assert "No user is known for 127 events" in json.dumps(document["warnings"])
    written = pl.read_csv("people.csv")
    assert (written.columns, written["user"][0]) == (table.columns, "'=1+<b>")

    outcome = cli("individuals", "plays.parquet", "-o", "people.parquet", "--report", "page.html")
    assert "Wrote 16 rows to people.parquet" in outcome.out
    assert pl.read_parquet("people.parquet").equals(table)
    page = Path("page.html").read_text(encoding="utf-8")
    assert "=1+&lt;b&gt;" in page
    assert 'id="figure-individuals-beta"' in page
    assert "End its name in" in cli("individuals", "plays.parquet", "-o", "people.xls").refusal
