"""`ensemble`: spread the runs of a model over cores or a cluster."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path

from novelties.ensembles import folders
from novelties.ensembles.ensemble_result import Ensemble, gather
from novelties.ensembles.plans import Plan
from novelties.ensembles.summaries import Summary, summarise
from novelties.errors import whole_number
from novelties.measures.powerlaw import Window, checked_window
from novelties.models.base import Model, bytes_needed, checked_steps, require_memory
from novelties.support import parallel
from novelties.support.files import PathLike, check_writable
from novelties.support.seeds import Seed, concrete_seed

# Measuring a run or reading it back, on top of the run itself.
_BYTES_PER_STEP = 16


def ensemble(
    model: Model,
    steps: int,
    *,
    runs: int = 10,
    rng: Seed = None,
    window: Window | None = None,
    folder: PathLike | None = None,
    executor: Executor | None = None,
) -> Ensemble:
    """Run a model many times, and give the medians and bands of what is measured on each run.

    Args:
        rng: A seed or a NumPy generator. Each run's seed depends only on this and its number.
        window: The lengths over which β is fitted. By default, the last decade.
        folder: Where to keep the runs, as run-0001.parquet and so on. Files there that hold these
            very runs are read back, and those made with other options are replaced. Without
            `rng`, an ensemble begun there with this model and length is continued.
        executor: Where to run, such as a Dask client. Defaults to local threads. Its workers
            must see `folder` under the same path.
    """
    if not isinstance(model, Model):
        raise TypeError(f"Expected a model such as novelties.Urn(rho=8, nu=5), not {model!r}.")
    steps, runs = checked_steps(steps), whole_number("runs", runs, least=1)
    window = checked_window(window, steps)
    if executor is None:
        require_memory(model, steps)
    home = None if folder is None else check_writable(folder, folder=True)
    if home is not None and rng is None:
        rng = folders.earlier_seed(home, model, steps)
    plan = Plan(model, steps, concrete_seed(rng))

    notes = [] if home is None else folders.prepare(home, plan, runs)
    result = gather(plan, window, list(summaries_of([plan], runs, window, home, executor)))
    if home is None:
        return result
    folders.finish(home, plan, runs)
    files = [folders.path_of(home, run) for run in range(1, runs + 1)]
    return replace(result, files=files, notes=notes)


def summaries_of(
    plans: Sequence[Plan],
    runs: int,
    window: Window,
    folder: Path | None,
    executor: Executor | None,
) -> Iterator[Summary]:
    """The runs of the first plan, then those of the second, and so on."""
    return parallel.run(
        partial(_summary, window, folder),
        [(plan, run) for plan in plans for run in range(1, runs + 1)],
        executor=executor,
        stage="Runs",
        bytes_each=max(bytes_needed(p.model, p.steps) + _BYTES_PER_STEP * p.steps for p in plans),
    )


def _summary(window: Window, folder: Path | None, task: tuple[Plan, int]) -> Summary:
    plan, run = task
    events = plan.simulate(run) if folder is None else folders.load_or_make(folder, plan, run)
    return summarise(events, window)
