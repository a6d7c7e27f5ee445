"""A user's class gets seeds, ensembles, sweeps and comparisons from `Model`."""

import itertools
import json
from dataclasses import dataclass

import numpy as np
import pytest

import novelties as nv
from novelties.models import Theory


class MyRestaurant(nv.Model):
    def __init__(self, alpha, weights=(1, 2), shape=abs):
        self.alpha, self.weights, self.shape = alpha, weights, shape
        self.past = []  # state, which one run must not leave to the next

    def generate(self, steps, rng):
        for t in itertools.count():
            new = rng.random() * (self.alpha + t) < self.alpha
            self.past.append(f"dish {t}" if new else self.past[rng.integers(len(self.past))])
            yield self.past[-1]


@dataclass
class Labelled(nv.Model):
    size: int = 5
    theory = Theory("D stops at the size.", beta=0)

    def generate(self, steps, rng):
        items = rng.integers(self.size, size=steps)
        return nv.Events(items, labels=items % 2)


def test_a_run_is_repeated_by_its_seed():
    model = MyRestaurant(5, np.array([1.5, np.inf]), lambda x: x)
    run = model.simulate(700)
    assert len(run) == 700
    assert model.simulate(700, run.origin["seed"]).to_polars().equals(run.to_polars())
    assert not np.array_equal(model.simulate(700, run.origin["seed"] + 1).items, run.items)
    assert run.origin["model"] == "my-restaurant"
    assert run.origin["parameters"]["weights"] == [1.5, "inf"]
    assert "0x" not in json.dumps(run.origin, allow_nan=False)


def test_an_ensemble_has_the_mean_that_the_rule_implies():
    runs = nv.ensemble(MyRestaurant(5), 300, runs=40, rng=1)
    assert runs.table["distinct"].mean() == pytest.approx(sum(5 / (5 + np.arange(300))), abs=2)
    assert "This model states no theory." in str(runs)
    assert "D stops at the size." in str(nv.ensemble(Labelled(), 50, runs=2, rng=1))


def test_a_sweep_keeps_a_parameter_apart_from_the_measure_of_that_name():
    grid = nv.sweep(MyRestaurant, 300, alpha=[1, 30, 30], weights=[3, 4], runs=3, rng=1)
    assert grid.table["parameter_alpha"].to_list() == [1, 30]
    assert grid.table["weights"].to_list() == ["[3, 4]"] * 2
    assert grid.table["distinct"][1] > 4 * grid.table["distinct"][0]
    assert grid.varied == ["alpha"]
    assert "weights = [3, 4]" in str(grid)
    assert nv.sweep(Labelled, 99, size=[2, 3], runs=2, rng=1).table["distinct"].to_list() == [2, 3]


def test_runs_can_be_compared():
    runs = {"mine": MyRestaurant(5).simulate(300, 1), "urn": nv.Urn(4, 2).simulate(300, 1)}
    assert "my-restaurant" in str(nv.compare(runs, shuffles=0))


def made_of(body):
    return type("Mine", (nv.Model,), {"generate": body})()


def test_runs_from_before_an_edit_of_the_class_are_not_read_back(tmp_path):
    def distinct_and_notes(body):
        runs = nv.ensemble(made_of(body), 99, runs=2, rng=1, folder=tmp_path)
        return runs.distinct.median, runs.notes[0][:5] if runs.notes else None

    assert distinct_and_notes(lambda self, steps, rng: rng.integers(2, size=steps)) == (2, None)
    assert distinct_and_notes(lambda self, steps, rng: rng.integers(2, size=steps)) == (2, "Found")
    assert distinct_and_notes(lambda self, steps, rng: rng.integers(3, size=steps)) == (3, "Repla")


def test_a_slow_generator_can_be_stopped():
    def listen(stage, done, total):
        if done:
            raise KeyboardInterrupt

    with nv.watch(listen), pytest.raises(KeyboardInterrupt):
        MyRestaurant(5).simulate(10**6)


def test_the_private_hooks_of_the_first_release_still_work():
    @dataclass(frozen=True)
    class Old(nv.Model):
        name = "old"
        size: int

        def _bytes(self, steps):
            return steps

        def _run(self, steps, seed):
            return nv.Events(np.arange(steps) % self.size)

    assert nv.sweep(Old, 50, size=[2, 3], runs=1).table["distinct"].to_list() == [2, 3]


class Forgetful(nv.Model):
    def __init__(self, window):
        self._window = window


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: made_of(lambda *_: iter([1])).simulate(5), "gave 1 events where 5"),
        (lambda: made_of(lambda *_: [1] * 6).simulate(5), "gave 6 events where 5"),
        (lambda: made_of(lambda *_: None).simulate(5), "gave None. Yield the items"),
        (lambda: nv.Model().simulate(5), "needs a method generate"),
        (lambda: Forgetful(3).simulate(5), "Set self.window = window"),
        (lambda: nv.sweep(Forgetful, 5, window=(1, 3)), "also an option of sweep"),
        (lambda: nv.sweep(MyRestaurant, 5), "needs a value for alpha"),
    ],
)
def test_a_mistake_in_the_class_is_named(work, message):
    with pytest.raises((nv.InputError, TypeError, NotImplementedError), match=message):
        work()


@pytest.mark.slow
def test_a_class_of_a_script_runs_on_a_cluster(cluster, tmp_path):
    model = made_of(lambda self, steps, rng: rng.integers(50, size=steps))
    spread = nv.ensemble(model, 99, runs=3, rng=1, folder=tmp_path, executor=cluster)
    local = nv.ensemble(model, 99, runs=3, rng=1, folder=tmp_path)
    assert spread.table.equals(local.table)
    assert local.notes == ["Found 3 runs finished already."]


def test_a_list_is_one_parameter_on_the_command_line():
    from novelties.cli.model_flags import Parameters

    typed = Parameters(other=["recency=0,0.5", "b=0.4,0.5"])
    assert typed.given("memory", lists=True)[1] == {"recency": (0, 0.5), "b": (0.4, 0.5)}
    assert Parameters(other=["replay=2"]).given("memory", lists=False)[1] == {"replay": (2,)}
