import json

import numpy as np
import pytest
from matplotlib.figure import Figure

import novelties as nv
from novelties.results.result import figures_of
from novelties.support import memory


@pytest.fixture(scope="module")
def listeners():
    rng = np.random.default_rng(0)
    songs = rng.zipf(1.3, 4000)
    users = rng.choice(list("abcdef"), 4000, p=[0.3, 0.25, 0.2, 0.14, 0.1, 0.01])
    return nv.Events(songs, labels=songs // 3, users=users)


@pytest.mark.parametrize(
    ("items", "unknown"),
    [
        (["a"], {"beta", "alpha", "p"}),
        (["a"] * 500, {"beta", "alpha", "p"}),
        (range(500), {"alpha", "p"}),
        (list("abab"), {"beta", "alpha"}),
    ],
)
def test_what_cannot_be_estimated_is_null_with_a_reason(items, unknown, tmp_path):
    result = nv.analyze(nv.Events(items), orders=2, rng=0)
    document = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    parts = {
        "beta": (document["heaps"], "beta"),
        "alpha": (document["zipf"], "alpha"),
        "p": (document["clustering"]["global"], "p_value"),
    }
    for name, (part, key) in parts.items():
        assert (part[key] is None) == (name in unknown) == bool(part["reason"])
    assert document["zipf"]["alpha_ml"] is None
    assert "because" in str(result)
    nv.write_report(result, tmp_path / "page.html")


def test_the_number_of_threads_changes_nothing(listeners, monkeypatch):
    def run(threads, seed):
        monkeypatch.setenv("NOVELTIES_THREADS", str(threads))
        return nv.analyze(listeners, shuffles=19, per_user=2, rng=seed).to_dict()

    assert run(1, 5) == run(3, 5)
    assert run(1, 5)["entropy"] != run(1, 6)["entropy"]


@pytest.mark.slow
def test_a_cluster_changes_nothing(listeners, cluster):
    options = {"shuffles": 19, "per_user": 3, "rng": 5}
    spread = nv.analyze(listeners, executor=cluster, **options)
    assert spread.to_dict() == nv.analyze(listeners, **options).to_dict()


def test_a_run_without_a_seed_records_one_that_repeats_it(listeners):
    first = nv.analyze(listeners, shuffles=3).to_dict()
    assert nv.analyze(listeners, shuffles=3, rng=first["provenance"]["seed"]).to_dict() == first


@pytest.mark.slow
def test_individuals_are_picked_by_activity_by_name_or_at_random(listeners):
    def picked(**options):
        return list(nv.analyze(listeners, shuffles=0, **options).users)

    assert picked(per_user=2) == ["a", "b"]
    assert picked(per_user=1, names=["f", "a"]) == ["f", "a", "b"]
    assert len(picked(per_user=50)) == 6
    drawn = {name for seed in range(12) for name in picked(per_user=2, pick="random", rng=seed)}
    assert drawn == set("abcde")  # f has under 100 events
    with pytest.raises(nv.InputError, match="No user is called 'z'"):
        picked(names=["z"])


def test_an_individual_is_analysed_as_if_alone(listeners):
    among = nv.analyze(listeners, shuffles=19, per_user=1, rng=2).users["a"]
    assert among.to_dict() == nv.analyze(listeners.by_user()["a"], shuffles=19, rng=2).to_dict()


def test_a_pooled_history_also_counts_labels_and_pairs(listeners):
    table = listeners.to_polars()
    result = nv.analyze(listeners, shuffles=0)
    assert result.pair_heaps.distinct[-1] == table.n_unique(["user", "item"])
    assert result.entropy.events == table.n_unique(["user", "item"])
    assert result.label_heaps.distinct[-1] == result.labels == table["label"].n_unique()
    assert result.taylor.histories == 5


def test_results_plot_and_show_in_a_notebook(listeners):
    result = nv.analyze(listeners, shuffles=19, rng=0)
    for part in (result.heaps, result.zipf, result.entropy, result.intervals):
        ax = Figure().add_subplot()
        assert part.plot(ax) is ax
        assert ax.lines
    assert result._repr_html_().count("<svg") == len(figures_of(result)) > 4


def test_shuffles_that_cannot_fit_are_refused_with_what_they_need(monkeypatch):
    events = nv.Events(np.arange(10**7) % 5)
    monkeypatch.setattr(memory, "available", lambda: 10**7)
    with pytest.raises(nv.InputError, match="of memory"):
        nv.analyze(events)


def test_wrong_calls_are_errors(listeners):
    with pytest.raises(TypeError, match="shufles"):
        nv.analyze(listeners, shufles=3)
    with pytest.raises(TypeError, match="token"):
        nv.read("book.txt", token="paper")
    with pytest.raises(TypeError, match="Wrap a list"):
        nv.heaps(["a", "b"])
    for options in ({"shuffles": -1}, {"sequence": "some"}, {"rng": 1.5}, {"orders": 0}):
        with pytest.raises(nv.InputError, match="must be"):
            nv.analyze(listeners, **options)


def test_progress_reaches_a_listener(listeners):
    heard = []
    with nv.watch(lambda *news: heard.append(news)):
        nv.analyze(listeners, shuffles=4)
    assert [done for stage, done, _ in heard if stage == "Reshuffling"] == list(range(13))


def test_a_comparison_holds_each_historys_own_analysis(listeners):
    run = nv.YuleSimon(p=0.2).simulate(50_000, rng=1)
    result = nv.compare({"listeners": listeners, "model": run}, shuffles=19, rng=3)
    alone = nv.analyze(run, shuffles=19, rng=3)
    assert result.to_dict()["histories"]["model"] == alone.to_dict()
    assert "tenfold" in result.warnings[-1]
    assert [len(figure.series) for figure in figures_of(result)] == [2] * 5
    with pytest.raises(nv.InputError, match="at least two"):
        nv.compare([run])
