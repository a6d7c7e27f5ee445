"""Whatever goes wrong on a real Dask cluster on loopback gives one message, and soon."""

import logging
import os
import socket
import threading
import time
from functools import partial

import pytest

import novelties as nv
from novelties.support import cluster as reaching
from novelties.support import memory, parallel

pytestmark = pytest.mark.slow
GB = 10**9


@pytest.fixture
def own(monkeypatch):
    """A client whose cluster a test may wreck. Its one worker is a thread of this process."""
    from distributed import Client, LocalCluster

    monkeypatch.setattr(reaching, "SECONDS_WITHOUT_WORKERS", 1)
    monkeypatch.delenv("NOVELTIES_THREADS", raising=False)
    with (
        LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            memory_limit=3 * GB,
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as local,
        Client(local.scheduler_address, set_as_default=False, timeout=2) as client,
    ):
        yield local, client


def run(function, tasks, executor):
    return list(parallel.run(function, tasks, executor=executor))


def test_a_task_and_its_threads_keep_to_the_workers_limits(own):
    def limits(_):
        return parallel.cores(), memory.available() < 3 * GB

    def nested(_):
        return [limits(0), *run(limits, [0], None)]

    assert run(nested, [0], own[1]) == [[(1, True)] * 2]


@pytest.mark.parametrize("as_executor", [False, True])
def test_a_worker_on_another_release_is_refused(own, monkeypatch, as_executor):
    monkeypatch.setattr(nv, "__version__", "0.0.1")  # which is what workers are asked for
    with pytest.raises(nv.InputError, match=r"The worker at tcp.* has novelties 0\.0\.1"):
        run(abs, [1], own[1].get_executor() if as_executor else own[1])


def test_so_is_one_that_joins_unseen():
    with pytest.raises(nv.InputError, match="same release"):
        reaching._call("0.0.1", b"", b"")


@pytest.mark.parametrize(
    ("wreck", "message"),
    [
        (lambda local: local.scale(0), "lost all its workers"),
        (lambda local: local.close(), "has closed|lost all"),
    ],
    ids=["workers", "scheduler"],
)
def test_a_loss_in_mid_job_ends_the_wait(own, wreck, message):
    local, client = own
    results = parallel.run(time.sleep, [0] + [0.2] * 500, executor=client)
    next(results)
    wreck(local)
    with pytest.raises(nv.InputError, match=message):
        list(results)


def test_a_closed_client_is_refused(own):
    own[1].close()
    with pytest.raises(nv.InputError, match="has closed"):
        run(abs, [1], own[1])


def test_large_data_is_scattered_and_survives_its_worker(cluster, tmp_path, monkeypatch):
    def measure(note, data):
        if not note.exists():
            note.touch()
            os._exit(9)
        return len(data)

    scattered, scatter = [], cluster.scatter

    def counting(data, **options):
        scattered.append(len(data))
        return scatter(data, **options)

    monkeypatch.setattr(cluster, "scatter", counting)
    sizes = [2 * reaching.SCATTER_FROM, 5]
    assert run(len, map(bytes, sizes), cluster) == sizes
    assert len(scattered) == 1
    assert run(partial(measure, tmp_path / "died"), [bytes(sizes[0])], cluster) == sizes[:1]
    assert len(scattered) == 3
    cluster.wait_for_workers(2, timeout=120)


def test_a_task_that_kills_every_worker(cluster):
    def allow(failures, dask_scheduler):
        before, dask_scheduler.allowed_failures = dask_scheduler.allowed_failures, failures
        return before

    before = cluster.run_on_scheduler(allow, 0)
    try:
        with pytest.raises(nv.InputError, match="--memory-limit"):
            run(os._exit, [9], cluster)
    finally:
        cluster.run_on_scheduler(allow, before)
        cluster.wait_for_workers(2, timeout=120)


@pytest.mark.parametrize(
    "address", ["", "127.0.0.1:port", "nothing://127.0.0.1:{}", "tcp://127.0.0.1:{}"]
)
def test_a_bad_address(address, monkeypatch):
    monkeypatch.setattr(reaching, "CONNECT_SECONDS", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as silent:  # ours, and no scheduler
        connection = reaching.connect(address.format(silent.getsockname()[1]))
        with pytest.raises(nv.InputError, match="No Dask scheduler answers"), connection:
            pytest.fail("it connected")


def test_a_call_that_never_returns_is_given_up():
    with pytest.raises(TimeoutError):
        reaching._within(0.1, partial(threading.Event().wait, 5))
