"""A cache of kernels that is damaged or cannot be written costs only time."""

import numba
import pytest
from numba.core import caching

from novelties.support.jit import kernel


def scaled(number):
    return number * 1234567


def call():
    """The result, and whether the cache gave the code."""
    compiled = kernel(scaled)
    return compiled(2), bool(compiled.stats.cache_hits)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize(
    ("ending", "damage"),
    [
        ("nbi", lambda data: b""),
        ("nbc", lambda data: data[:99]),
        ("nbc", lambda data: data.replace((1234567).to_bytes(4, "little"), bytes(4))),
    ],
    ids=["index", "cut", "machine code"],
)
def test_a_damaged_cache_is_mended(cache, ending, damage):
    assert call() == (2469134, False)
    (file,) = cache.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert [call(), call()] == [(2469134, False), (2469134, True)]


def test_a_full_disk_is_no_error(cache, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full)
    assert [call(), call()] == [(2469134, False)] * 2
