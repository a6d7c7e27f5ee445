"""Ensembles and sweeps on worker processes, and with a process killed in mid-job."""

import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import pytest

import novelties as nv

MODEL = nv.GraphWalk(7, 10, 0.4)
GRID = {"rho": 8, "nu": [5, 10], "eta": [0.3, 1], "runs": 3, "rng": 1}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_cluster_gives_the_local_results(cluster, tmp_path):
    here = nv.ensemble(MODEL, 5000, runs=6, rng=1, folder=tmp_path / "here")
    there = nv.ensemble(MODEL, 5000, runs=6, rng=1, folder=tmp_path / "there", executor=cluster)
    assert there.to_dict() == here.to_dict()
    assert contents(tmp_path / "there") == contents(tmp_path / "here")
    swept = nv.sweep("semantic", 5000, executor=cluster, **GRID)
    assert swept.table.equals(nv.sweep("semantic", 5000, **GRID).table)


def test_the_commands_take_a_scheduler(cluster, cli):
    for command in ("simulate", "sweep"):
        words = f"{command} urn --rho 8 --nu 5 --steps 2000 --runs 3 --seed 1 --json".split()
        assert cli(*words, "--scheduler", cluster.scheduler.address).json == cli(*words).json


def test_only_summaries_travel_back():
    sizes = []

    class Weighing(ThreadPoolExecutor):
        def submit(self, function, task):
            future = super().submit(function, task)
            sizes.append(len(pickle.dumps(future.result())))
            return future

    with Weighing() as pool:
        nv.sweep("yule-simon", 10**5, p=[0.1, 0.9], runs=1, executor=pool)
    assert len(sizes) == 2
    assert max(sizes) < 4000


@dataclass
class Fatal:
    """An executor on which the worker that does the third task is killed just before it ends."""

    cluster: object
    marker: object
    tasks: int = 0

    def submit(self, function, task):
        self.tasks += 1
        marker, doomed = self.marker, self.tasks == 3

        def call():
            result = function(task)
            if doomed and not marker.exists():
                marker.touch()
                os.kill(os.getpid(), signal.SIGKILL)
            return result

        return self.cluster.get_executor(pure=False).submit(call)


@pytest.mark.skipif(sys.platform == "win32", reason="it needs SIGKILL")
@pytest.mark.parametrize("verb", ["ensemble", "sweep"])
def test_a_killed_worker_changes_nothing(verb, cluster, tmp_path):
    def result(name, executor):
        if verb == "sweep":
            return nv.sweep("semantic", 5000, executor=executor, **GRID).to_dict()
        runs = nv.ensemble(MODEL, 5000, runs=6, rng=1, folder=tmp_path / name, executor=executor)
        return runs.to_dict(), contents(tmp_path / name)

    assert result("there", Fatal(cluster, tmp_path / "killed")) == result("here", None)
    assert (tmp_path / "killed").exists()
    cluster.wait_for_workers(2, timeout=60)  # the next test finds the cluster whole


KILLED_WHILE_WRITING = """
import os, signal, sys
import novelties as nv

def die_at_the_third_file(descriptor, synced=[]):
    synced.append(descriptor)
    if len(synced) == 3:
        os.ftruncate(descriptor, 100)
        os.kill(os.getpid(), signal.SIGKILL)

os.fsync = die_at_the_third_file
nv.ensemble(nv.GraphWalk(7, 10, 0.4), 5000, runs=6, rng=1, folder=sys.argv[1])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it needs SIGKILL")
def test_the_rerun_after_a_killed_driver_equals_an_unbroken_run(tmp_path):
    whole = nv.ensemble(MODEL, 5000, runs=6, rng=1, folder=tmp_path / "whole")
    broken = tmp_path / "broken"
    command = [sys.executable, "-c", KILLED_WHILE_WRITING, broken]
    driver = subprocess.run(command, env=os.environ | {"NOVELTIES_THREADS": "1"}, timeout=120)
    assert driver.returncode == -signal.SIGKILL
    scratch, *finished = sorted(broken.iterdir())
    assert scratch.suffix == ".unfinished"
    assert [path.read_bytes() for path in finished] == [p.read_bytes() for p in whole.files[:2]]

    resumed = nv.ensemble(MODEL, 5000, runs=6, rng=1, folder=broken)
    assert resumed.notes == ["Found 2 runs finished already."]
    assert resumed.to_dict() == whole.to_dict()
    assert contents(broken) == contents(tmp_path / "whole")
