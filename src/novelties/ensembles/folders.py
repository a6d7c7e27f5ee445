"""A folder with one Parquet file a run, from which an interrupted ensemble picks up.

Each file says which ensemble it belongs to, so there is no index that could disagree with them.
"""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import polars as pl

from novelties import storage
from novelties.ensembles.plans import Plan
from novelties.errors import InputError
from novelties.events import Events
from novelties.models import Model
from novelties.support import signatures
from novelties.support.files import discard_leftovers, not_ours
from novelties.support.formatting import count

_NAME = re.compile(r"run-(\d{4}|[1-9]\d{4,})\.parquet")
_UNREADABLE = (OSError, InputError, pl.exceptions.PolarsError, pl.exceptions.PanicException)


def path_of(folder: Path, run: int) -> Path:
    return folder / f"run-{run:04}.parquet"


def earlier_seed(folder: Path, model: Model, steps: int) -> int | None:
    """The seed of the ensemble of this model and length that was begun in `folder`, if any."""
    for run in _runs_in(folder):
        header = _header(path_of(folder, run))
        match header:
            case {"origin": {"ensemble": {"seed": int(seed)}}} if seed >= 0:
                if _belongs(header, Plan(model, steps, seed), run):
                    return seed
    return None


def prepare(folder: Path, plan: Plan, runs: int) -> list[str]:
    """Clear out the runs that are to be replaced, and say what was found.

    They all go before any is made, so that the folder never mixes two ensembles.
    """
    present = _runs_in(folder)
    foreign = [run for run in present if not _belongs(_header(path_of(folder, run)), plan, run)]
    for run in foreign:
        if not _was_a_run(path_of(folder, run), among_runs=len(foreign) < len(present)):
            raise not_ours(path_of(folder, run))
    if surplus := [run for run in foreign if not 1 <= run <= runs]:
        raise InputError(
            f"{path_of(folder, surplus[0])} was made with other options, and would be left among "
            "the new runs. Choose another folder, or empty this one."
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for run in foreign:
            path_of(folder, run).unlink()
    except OSError as error:
        raise InputError(f"Cannot write in {folder}: {error.strerror}. Choose another.") from error
    further = sum(run > runs for run in present)
    found = {
        "Found {} finished already.": len(present) - len(foreign) - further,
        "Replaced {} made with other options, or damaged.": len(foreign),
        "The folder also holds {} of this ensemble beyond those asked for.": further,
    }
    return [note.format(count(amount, "run")) for note, amount in found.items() if amount]


def load_or_make(folder: Path, plan: Plan, run: int) -> Events:
    """A run's events: from its file if that is sound, and otherwise simulated and saved."""
    if not folder.is_dir():
        raise _unshared(folder)
    path = path_of(folder, run)
    if _belongs(header := _header(path), plan, run):
        try:
            return storage.load(path, header)
        except _UNREADABLE:
            pass  # damaged, so make it again
    events = plan.simulate(run)
    storage.save(events, path)
    return events


def finish(folder: Path, plan: Plan, runs: int) -> None:
    """Check that every run arrived, and remove what killed writers left behind."""
    for run in range(1, runs + 1):
        if not _belongs(_header(path_of(folder, run)), plan, run):
            raise _unshared(folder)
    discard_leftovers(folder, _NAME.pattern + "$")


def _runs_in(folder: Path) -> list[int]:
    names = (_NAME.fullmatch(path.name) for path in folder.glob("run-*.parquet"))
    return sorted(int(name[1]) for name in names if name)


def _was_a_run(path: Path, among_runs: bool) -> bool:
    """Whether a file is a run of any ensemble, or what is left of one.

    A Parquet file that is too damaged to say so counts only beside sound runs of this ensemble.
    """
    try:
        with path.open("rb") as file:
            start = file.read(len(signatures.PARQUET))
        try:
            return "ensemble" in (storage.read_header(path) or {}).get("origin", {})
        except InputError:
            return not start or (among_runs and start == signatures.PARQUET)
    except OSError:
        return False


def _header(path: Path) -> dict[str, Any]:
    """Empty for a file that is absent, damaged or not ours."""
    try:
        return storage.read_header(path) or {}
    except _UNREADABLE:
        return {}


def _belongs(header: dict[str, Any], plan: Plan, run: int) -> bool:
    return header.get("events") == plan.steps and header.get("origin") == plan.origin(run)


def _unshared(folder: Path) -> InputError:
    return InputError(
        f"The runs do not reach {folder}. Choose a folder that every worker sees under that "
        "path, and that no other job writes to."
    )
