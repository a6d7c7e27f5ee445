"""A program written against a release keeps working."""

from importlib import import_module
from pathlib import Path

import pytest

import novelties as nv
from tests import surface

RELEASED = {
    line
    for path in (Path(__file__).parent / "samples").glob("surface-*.txt")
    for line in path.read_text(encoding="utf-8").splitlines()
}
HOMES = sorted(line.split()[1:] for line in RELEASED if line.startswith("home "))


def lost(facts):
    return sorted(line for line in RELEASED - set(facts) if not line.startswith("home "))


def test_nothing_released_is_gone_or_changed(monkeypatch):
    assert lost(surface.facts()) == []
    monkeypatch.setattr(nv, "heaps", lambda events, *, window=None: None)
    assert {"argument heaps of", "default heaps of 'items'"} <= set(lost(surface._names()))


@pytest.mark.parametrize(("name", "module"), HOMES)
def test_a_name_still_comes_from_its_module(name, module):
    assert getattr(import_module(module), name) is getattr(nv, name)
