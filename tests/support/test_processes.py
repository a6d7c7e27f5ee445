"""The command's own worker processes, and forked ones."""

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import psutil
import pytest

import novelties as nv
from novelties.cli import anticipating
from novelties.readers.wiki import spreading
from novelties.support import parallel, processes
from novelties.support.processes import Processes
from tests.readers.dumps import SAMPLE, assert_same, split


@contextmanager
def elsewhere():
    """A pool in which this process is kept busy, so that all other tasks go to a second one."""
    busy, free = threading.Event(), threading.Event()
    with Processes(2) as pool:
        pool.submit(lambda: (busy.set(), free.wait()))
        busy.wait()
        try:
            yield pool
        finally:
            free.set()


def test_results_errors_and_deaths_come_back():
    with elsewhere() as pool:
        assert pool.submit(os.getpid).result() != os.getpid()
        assert pool.submit(print, "which is no answer").result() is None
        with pytest.raises(ValueError, match="invalid literal"):
            pool.submit(int, "x").result()
        with pytest.raises(nv.InputError, match="was killed"):
            list(parallel.run(os._exit, [9], executor=pool))


def test_no_worker_outlives_the_block():
    with elsewhere() as pool:
        worker = pool.submit(os.getpid).result()
        pool.submit(time.sleep, 1000)
    assert not psutil.pid_exists(worker)


@pytest.fixture
def dump(tmp_path, monkeypatch):
    monkeypatch.setenv("NOVELTIES_THREADS", "2")
    for place, xml in enumerate(split(SAMPLE.read_text(encoding="utf-8"), 3)):
        (tmp_path / f"{place}.xml").write_text(xml, encoding="utf-8")
        (tmp_path / f"{place}.txt").write_text("words " * 999)
    return tmp_path


def test_processes_are_only_for_several_large_files_of_a_wiki(dump, monkeypatch):
    def spreads(pattern):
        with spreading.processes_for([str(dump / pattern)], None) as executor:
            return executor is not None

    assert not spreads("*.xml")
    monkeypatch.setattr(spreading, "WORTH_A_PROCESS", 100)
    assert [spreads(pattern) for pattern in ("*.xml", "0.xml", "*.txt")] == [True, False, False]
    monkeypatch.setenv("NOVELTIES_THREADS", "1")
    assert not spreads("*.xml")


@pytest.mark.slow
def test_the_command_starts_processes_and_the_library_none(dump, cli, monkeypatch):
    started, launch = [], processes._launch
    monkeypatch.setattr(processes, "_launch", lambda c: started.append(launch(c)) or started[-1])
    monkeypatch.setattr(spreading, "WORTH_A_PROCESS", 100)
    events = nv.read("*.xml")
    assert not started
    for in_advance in (10**9, 100):
        monkeypatch.setattr(anticipating, "_LARGE", in_advance)
        assert cli("convert", "*.xml", "-o", "wiki.parquet").status == 0
        assert_same(nv.read("wiki.parquet"), events)
    assert [one.args[-1].startswith("import") for one in started] == [False, True]
    assert None not in [one.poll() for one in started]


FORKING = """
import json, multiprocessing, signal, sys
from concurrent.futures import ProcessPoolExecutor
import novelties as nv

def attempt(work):
    signal.alarm(120)  # a hang must end, and leave no process behind
    try:
        eval(work)
    except nv.InputError as error:
        return "spawn" if "spawn" in str(error) else str(error)
    return "works"

def forked():
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return list(pool.map(attempt, sys.argv[1:]))

nv.read, nv.save, nv.Urn
before = forked()
nv.read("0.txt")
print(json.dumps([before, forked()]))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="forking is the default only there")
def test_a_fork_is_refused_only_where_it_would_hang(dump):
    (dump / "log.csv").write_text("user,item\nann,x\nbob,y\n")
    work = {
        "nv.read('0.txt')": "spawn",
        "nv.read('log.csv')": "spawn",
        "nv.save(nv.Events([1]), 'a.parquet')": "spawn",
        "nv.Events([1]).to_polars()": "spawn",
        "nv.Events([1], times=['2020-01-01'])": "spawn",
        "nv.sweep('urn', 99, runs=1, rho=2, nu=1)": "spawn",
        "nv.read('*.xml')": "works",
        "str(nv.heaps(nv.Urn(2, 1).simulate(999)))": "works",
    }
    command = [sys.executable, "-c", FORKING, *work]
    done = subprocess.run(command, cwd=dump, stdout=subprocess.PIPE, timeout=240, check=True)
    assert json.loads(done.stdout) == [["works"] * len(work), list(work.values())]
