"""The memory and cores that a job was given: by Slurm or a container, or as a Dask worker."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

MEMBERSHIPS = Path("/proc/self/cgroup")
CGROUPS = Path("/sys/fs/cgroup")

# A group's limit, its use, and the parts of that use which the kernel can drop, in v2 and in v1.
_MEMORY = (
    ("memory.max", "memory.current", ("active_file", "inactive_file", "slab_reclaimable")),
    (
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
)
_BEFORE_DASK_KILLS = 0.95
_worker: ContextVar[Any] = ContextVar("worker", default=None)


def free_bytes(own: int) -> Iterator[int]:
    """What is left under each limit. `own` is the memory of this process."""
    for group in _groups("memory"):
        words = _words(group / "memory.stat")
        stat = {k: int(n) for k, n in zip(words[::2], words[1::2], strict=False) if n.isdecimal()}
        for cap, use, caches in _MEMORY:
            if limits := _numbers(group / cap):
                # v1 also tells of a limit further up, which a container cannot see.
                limit = min(limits[0], stat.get("hierarchical_memory_limit", limits[0]))
                cached = sum(stat.get(cache, 0) for cache in caches)
                yield limit - max([own, *(used - cached for used in _numbers(group / use))])
    if (worker := dask_worker()) is not None and (limit := worker.memory_manager.memory_limit):
        yield int(_BEFORE_DASK_KILLS * limit) - own


def core_limits() -> Iterator[int]:
    """Each limit on processor time, in cores. Limits on which cores show in the affinity."""
    for group in _groups("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            share = [number for name in names for number in _numbers(group / name)]
            if len(share) == 2 and all(share):  # "max" and -1 mean no limit
                yield math.ceil(share[0] / share[1])
    if (worker := dask_worker()) is not None:
        yield worker.state.nthreads


def dask_worker() -> Any:
    """The worker whose task this is, if any. Threads that then copy the context inherit it."""
    if (get_worker := getattr(sys.modules.get("distributed"), "get_worker", None)) is not None:
        with suppress(ValueError):
            _worker.set(get_worker())
    return _worker.get()


def _groups(controller: str) -> Iterator[Path]:
    """The folder of this process's own group, and of each one above it."""
    lines = (line.split(":", 2) for line in _text(MEMBERSHIPS).splitlines())
    for _, listed, path in [line for line in lines if len(line) == 3] or [["", "", "/"]]:
        if listed and controller not in listed.split(","):
            continue
        # v2 lists no controllers. v1 mounts them one by one, or as "cpu,cpuacct".
        mounts = {listed, controller} if listed else {"", "unified"}
        own = Path("." if ".." in path.split("/") else path.lstrip("/"))
        yield from (CGROUPS / mount / group for mount in mounts for group in (own, *own.parents))


def _numbers(file: Path) -> list[int]:
    return [int(word) for word in _words(file) if word.isdecimal()]


def _words(file: Path) -> list[str]:
    return _text(file).split()


def _text(file: Path) -> str:
    try:
        return file.read_text(errors="surrogateescape")
    except OSError:
        return ""
