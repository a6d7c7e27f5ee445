"""`reproduce`: the paper's figures and tables, and its claims as checks."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor

from novelties.paper import domains, regimes, semantics
from novelties.paper.outcome import Reproduction
from novelties.paper.runs import Lab
from novelties.report.figures import write_each
from novelties.report.page import render
from novelties.support import files
from novelties.support.files import PathLike
from novelties.support.forks import require_threads
from novelties.support.seeds import Seed, concrete_seed
from novelties.support.spreadsheets import write_csv


def reproduce(
    folder: PathLike,
    *,
    quick: bool = False,
    texts: PathLike | None = None,
    music: PathLike | None = None,
    tags: PathLike | None = None,
    wiki: PathLike | None = None,
    rng: Seed = 1,
    executor: Executor | None = None,
) -> Reproduction:
    """Redraw the paper's figures in `folder`, with an index page, and check its claims.

    Args:
        quick: Use shorter runs and fewer shuffles. The tolerances stay the same.
        texts, music, tags, wiki: Data for that domain's figures, as `read` takes it.
        executor: Where to run, such as a Dask client. Defaults to local threads.
    """
    data = {"texts": texts, "music": music, "tags": tags, "wiki": wiki}
    return write_reproduction(folder, data, quick, rng, executor, command=None)


def write_reproduction(
    folder: PathLike,
    data: Mapping[str, PathLike | None],
    quick: bool,
    rng: Seed,
    executor: Executor | None,
    command: str | None,
) -> Reproduction:
    """`reproduce`, with the `command` that repeats the run in place of the Python for it."""
    require_threads("Reproducing")
    home = files.check_writable(folder, folder=True)
    files.check_writable(home / "index.html", kind="html")
    lab = Lab(quick, concrete_seed(rng), executor)
    paths = {name: str(path) for name, path in data.items() if path is not None}
    # The data comes first, so that a bad file is refused before minutes of simulation.
    histories = {name: domains.read(name, path, lab) for name, path in paths.items()}
    inputs = [file["name"] for events in histories.values() for file in events.origin["files"]]
    measured = [s for name in paths for s in domains.sections(name, histories.pop(name), lab)]
    result = Reproduction(
        [*regimes.sections(lab), *semantics.sections(lab), *measured], quick, lab.seed
    )

    if command is None:
        given = "".join(f", {name}={path!r}" for name, path in paths.items())
        command = f"novelties.reproduce({str(folder)!r}, quick={quick}{given}, rng={lab.seed})"
    page = result._page(command)
    tables = {home / f"{name}.csv": table for name, table in result._tables().items()}
    for path in (*tables, home / "index.html"):
        files.check_writable(path, inputs=inputs)
    write_each(page.figures, home, inputs)
    for path, table in tables.items():
        write_csv(path, table)
    files.write_text(home / "index.html", render(page))
    return result
