"""Memory and cores on mock trees of control groups."""

import os

import pytest

from novelties.support import allowance, memory, parallel

GB = 10**9


@pytest.fixture
def tree(tmp_path, monkeypatch):
    def build(memberships, files):
        for name, text in {"self": memberships, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(allowance, "MEMBERSHIPS", tmp_path / "self")
    monkeypatch.setattr(allowance, "CGROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.delenv("NOVELTIES_THREADS", raising=False)
    return build


@pytest.mark.parametrize(
    ("memberships", "files", "free"),
    [
        ("0::/job/step", {"job/step/memory.max": GB}, GB - 100),
        ("0::/job/step", {"job/step/memory.max": "max", "job/memory.max": GB}, GB - 100),
        ("0::/job/step", {"job/step/memory.max": 2 * GB, "job/memory.max": GB}, GB - 100),
        ("0::/job", {"job/memory.max": GB, "other/memory.max": 5}, GB - 100),
        ("0::/unseen", {"memory.max": GB}, GB - 100),
        ("0::/../outside", {"memory.max": GB}, GB - 100),
        (
            "0::/job",
            {"job/memory.max": GB, "job/memory.current": 900, "job/memory.stat": "active_file 200"},
            GB - 700,
        ),
        ("4:memory:/job/step\n0::/", {"memory/job/memory.limit_in_bytes": GB}, GB - 100),
        (
            "4:memory:/docker/a",
            {
                "memory/memory.limit_in_bytes": 2**63 - 4096,
                "memory/memory.usage_in_bytes": 900,
                "memory/memory.stat": f"hierarchical_memory_limit {GB}\ntotal_inactive_file 300",
            },
            GB - 600,
        ),
        ("3:cpu:/job", {"cpu/job/memory.limit_in_bytes": GB}, None),
        ("nonsense", {"memory.max": ""}, None),
    ],
)
def test_the_tightest_limit_on_memory_counts(tree, memberships, files, free):
    tree(memberships, files)
    assert min(allowance.free_bytes(100), default=None) == free
    assert free is None or memory.available() < GB


@pytest.mark.parametrize(
    ("memberships", "files", "cores"),
    [
        ("0::/job/step", {"job/step/cpu.max": "max 100000", "job/cpu.max": "250000 100000"}, 3),
        ("0::/job", {"job/cpu.max": "1000 100000"}, 1),
        ("0::/job", {"job/cpu.max": "max 100000"}, 64),
        *(
            (
                "2:cpu,cpuacct:/job/step",
                {f"{mount}/job/cpu.cfs_quota_us": quota, f"{mount}/job/cpu.cfs_period_us": 1000},
                cores,
            )
            for mount, quota, cores in (("cpu", 2000, 2), ("cpu,cpuacct", 4000, 4), ("cpu", -1, 64))
        ),
    ],
)
def test_the_tightest_limit_on_cores_counts(tree, memberships, files, cores):
    tree(memberships, files)
    assert parallel.cores() == cores
