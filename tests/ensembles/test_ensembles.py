import json
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
import pytest

import novelties as nv
from novelties import storage
from novelties.ensembles import plans
from novelties.support import memory

MODEL = nv.SemanticUrn(8, 10, 0.5)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def simulated(monkeypatch):
    """The numbers of the runs that get simulated."""
    numbers, simulate = [], plans.Plan.simulate

    def spy(plan, run):
        numbers.append(run)
        return simulate(plan, run)

    monkeypatch.setattr(plans.Plan, "simulate", spy)
    return numbers


def test_each_row_is_what_the_measures_give_on_that_run():
    result = nv.ensemble(MODEL, 5000, runs=5, rng=1, window=(50, 5000))
    assert result.table["seed"].n_unique() == 5
    for place, row in enumerate(result.table.iter_rows(named=True)):
        run = MODEL.simulate(5000, row["seed"])
        growth, ranking = nv.heaps(run, window=(50, 5000)), nv.zipf(run)
        counts = sorted(np.bincount(run.items), reverse=True) + [0] * 5000
        assert row == {
            "run": place + 1,
            "seed": row["seed"],
            "distinct": run.distinct,
            "beta": growth.beta,
            "alpha": ranking.alpha,
            "alpha_ml": ranking.alpha_ml,
            "labels": len(set(run.labels)),
            "top_count": counts[0],
            "same_label": np.mean(run.labels[1:] == run.labels[:-1]),
        }
        assert result.curves[place].tolist() == [len(set(run.items[:n])) for n in result.n]
        assert result.frequencies[place].tolist() == [counts[rank - 1] for rank in result.n]
    beta = result.beta
    expected = np.percentile(result.table["beta"], [2.5, 50, 97.5])
    assert [beta.low, beta.median, beta.high] == pytest.approx(expected)


def test_threads_and_the_number_of_runs_change_no_run(monkeypatch):
    with ThreadPoolExecutor(4) as pool:
        many = nv.ensemble(MODEL, 2000, runs=6, rng=1, executor=pool)
    monkeypatch.setenv("NOVELTIES_THREADS", "1")
    assert nv.ensemble(MODEL, 2000, runs=4, rng=1).table.equals(many.table[:4])
    assert not set(nv.ensemble(MODEL, 2000, runs=6, rng=2).table["seed"]) & set(many.table["seed"])


def test_runs_without_an_exponent_are_counted_and_said():
    result = nv.ensemble(nv.SemanticUrn(8, 5, 0.15), 3000, runs=20, rng=1)
    assert 0 < result.alpha.runs == result.table["alpha"].count() < 20
    assert f"only {result.alpha.runs} of the 20 runs" in result.warnings[0]
    tiny = nv.ensemble(MODEL, 1, runs=2).to_dict()
    assert tiny["beta"] == {"median": None, "low": None, "high": None, "runs": 0}
    json.dumps(tiny, allow_nan=False)


def test_a_folder_holds_one_whole_run_a_file(tmp_path):
    result = nv.ensemble(MODEL, 2000, runs=3, rng=1, folder=tmp_path / "new" / "runs")
    assert sorted((tmp_path / "new" / "runs").iterdir()) == result.files
    assert result.to_dict() == nv.ensemble(MODEL, 2000, runs=3, rng=1).to_dict()
    for path, seed in zip(result.files, result.table["seed"], strict=True):
        saved = nv.read(path)
        assert saved.origin["seed"] == seed
        assert saved.to_polars().equals(MODEL.simulate(2000, seed).to_polars())


@pytest.mark.parametrize("rng", [1, None])
def test_a_rerun_makes_only_what_is_missing_or_damaged(rng, tmp_path, simulated):
    whole = nv.ensemble(MODEL, 2000, runs=6, rng=1, folder=tmp_path)
    before = contents(tmp_path)
    missing, cut, edited, misplaced, sound, _ = whole.files
    missing.unlink()
    cut.write_bytes(cut.read_bytes()[:500])
    pl.read_parquet(edited).reverse().write_parquet(
        edited, metadata={"novelties": json.dumps(storage.read_header(edited))}
    )
    misplaced.write_bytes(sound.read_bytes())
    (tmp_path / ".run-0001.parquet.0123abcd.unfinished").write_text("half")
    simulated.clear()
    assert nv.ensemble(MODEL, 2000, runs=6, rng=rng, folder=tmp_path).to_dict() == whole.to_dict()
    assert sorted(simulated) == [1, 2, 3, 4]
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    "other",
    [
        {"model": nv.SemanticUrn(8, 10, 0.51)},
        {"model": nv.GraphWalk(8, 10, 0.5)},
        {"steps": 1001},
        {"rng": 2},
    ],
)
def test_a_run_made_with_other_options_is_never_reused(other, tmp_path):
    options = {"model": MODEL, "steps": 1000, "rng": 1, "runs": 2}
    nv.ensemble(**options | other, folder=tmp_path / "used")
    result = nv.ensemble(**options, folder=tmp_path / "used")
    assert result.notes == ["Replaced 2 runs made with other options, or damaged."]
    assert result.to_dict() == nv.ensemble(**options, folder=tmp_path / "fresh").to_dict()
    assert contents(tmp_path / "used") == contents(tmp_path / "fresh")


def test_nor_is_one_from_another_version_or_another_graph(tmp_path, simulated, monkeypatch):
    for edges in ([(1, 2), (2, 3)], [(1, 2), (1, 3)]):
        nv.ensemble(nv.EdgeWalk(edges, 1), 100, runs=1, rng=1, folder=tmp_path)
    monkeypatch.setattr(plans, "__version__", "99")
    nv.ensemble(nv.EdgeWalk(edges, 1), 100, runs=1, rng=1, folder=tmp_path)
    assert simulated == [1, 1, 1]


def test_two_ensembles_are_never_mixed_in_a_folder(tmp_path):
    nv.ensemble(MODEL, 100, runs=3, rng=1, folder=tmp_path)
    before = contents(tmp_path)
    with pytest.raises(nv.InputError, match=r"run-0003\.parquet was made with other options"):
        nv.ensemble(MODEL, 100, runs=2, rng=2, folder=tmp_path)
    assert "also holds 1 run" in nv.ensemble(MODEL, 100, runs=2, rng=1, folder=tmp_path).notes[-1]
    assert contents(tmp_path) == before


def test_workers_that_write_elsewhere_are_found_out(tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "save", lambda events, path: None)
    with pytest.raises(nv.InputError, match="every worker sees"):
        nv.ensemble(MODEL, 100, runs=2, folder=tmp_path)


def test_a_sweep_has_one_row_a_point_that_an_ensemble_repeats():
    result = nv.sweep("semantic", 3000, runs=3, rng=1, rho=8, nu=[4, 10], eta=np.array([0.5, 1]))
    assert result.varied == ["nu", "eta"]
    theory = result.table.select("nu", "eta", "n0", pl.selectors.starts_with("theory"))
    assert theory.rows() == [
        (4, 0.5, 5, None, 0.25, 0.5, None),
        (4, 1, 5, 0.5, 0.5, 0.5, 2),
        (10, 0.5, 11, None, 0.625, 1, None),
        (10, 1, 11, 1, 1, 1, 0.8),
    ]
    row = result.table.row(2, named=True)
    beta = nv.ensemble(MODEL, 3000, runs=3, rng=row["seed"]).beta
    assert [row[f"beta{part}"] for part in ("", "_low", "_high", "_runs")] == [*vars(beta).values()]
    smaller = nv.sweep(nv.SemanticUrn, 3000, runs=3, rng=1, eta=0.5, nu=[10, 10.0], rho=8)
    assert smaller.table.rows(named=True) == [row]


def test_a_list_of_edges_is_one_value_in_a_sweep():
    result = nv.sweep(nv.EdgeWalk, 100, runs=1, edges=[(1, 2), (2, 3)], dw=[0, 1])
    assert result.table["dw"].to_list() == [0, 1]


def test_results_print_and_plot():
    from matplotlib.figure import Figure

    runs = nv.ensemble(nv.Urn(8, 5), 2000, runs=3, rng=1)
    assert f"{runs.beta.median:.3f}" in str(runs)
    median, equation = runs.plot(Figure().subplots()).lines
    assert np.array_equal(median.get_ydata(), np.median(runs.curves, axis=0))
    assert np.array_equal(equation.get_ydata(), runs.model.mean_distinct(runs.n))

    grid = nv.sweep(nv.Urn, 2000, runs=2, rng=1, rho=8, nu=[6, 2, 4], law=["fixed", "uniform"])
    assert f"{grid.table['beta'][0]:.3f}" in str(grid)
    measured, theory, *_ = grid.plot(Figure().subplots()).lines
    assert list(measured.get_ydata()) == grid.table["beta"].gather([2, 4, 0]).to_list()
    assert list(theory.get_ydata()) == [0.25, 0.5, 0.75]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nv.ensemble(MODEL, 100, runs=0), "runs is 0"),
        (lambda: nv.ensemble(MODEL, 100, window=(10, 200)), "window is"),
        (lambda: nv.ensemble(MODEL, 100, folder=os.devnull), "not a folder"),
        (lambda: nv.ensemble(MODEL, 10**9), "needs about"),
        (lambda: nv.sweep("urn", 10**9, rho=8, nu=5), "needs about"),
        (lambda: nv.sweep("pot", 100), "one of: urn, semantic"),
        (lambda: nv.sweep("urn", 100, rho=8), "needs a value for nu"),
        (lambda: nv.sweep("urn", 100, rho=8, nu=5, eta=1), "no parameter eta"),
        (lambda: nv.sweep("urn", 100, rho=8, nu=[]), "empty list"),
        (lambda: nv.sweep("urn", 100, rho=8, nu=[5, -1]), "nu is -1"),
        (lambda: nv.sweep("urn", 100, rho=range(999), nu=range(999)), "Split the grid"),
    ],
)
def test_bad_options_are_refused_before_any_run(call, message, simulated, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 10**9)
    with pytest.raises(nv.InputError, match=message):
        call()
    assert not simulated


def test_the_cautions_are_those_that_apply():
    def said(model, runs):
        return " ".join(str(nv.ensemble(model, 300, runs=runs, rng=1)).split())

    urn, ring = said(nv.Urn(8, 5), 39), said(nv.EdgeWalk([(1, 2), (2, 3)], 1), 40)
    for caution in ("endless runs", "by likelihood is too low", "a band is nearly their range"):
        assert caution in urn
        assert caution not in ring
    assert nv.ensemble(nv.Urn(8, 5), 10**4, rng=1).alpha_ml.median < 1.6 - 0.2
