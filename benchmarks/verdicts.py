"""How often each test raises its alarm on histories whose answer is known.

python -m benchmarks.verdicts [RUNS]      prints the tables of the manual's page on trust
"""

from __future__ import annotations

import sys
from collections.abc import Iterator

import numpy as np

import novelties as nv
from benchmarks.histories import HISTORIES, make
from novelties.events import has_labels
from novelties.measures.kinship import kinship
from novelties.measures.study import Study
from novelties.support import parallel

SHUFFLES = 19
FIRST_SEED = 10_000  # the tests use seeds from 0
_YES = ("planted", "cascades")
_PLANTED = [(lift, 2000) for lift in (1.2, 1.8, 3)] + [(1.8, 200), (3, 200), (1.8, 20), (1.8, 5)]


def verdicts(name: str, seed: int) -> tuple:
    """The parts of `analyze` that give a verdict, and no others."""
    events = make(name, seed)
    listening = has_labels(events) and events.mothers is None  # measured as an export would be
    study = Study(events, seed, SHUFFLES, "first" if listening else "all")
    tests = (
        study.clustering.tests["local"],
        study.clustering.tests["window"],
        nv.lift(events),
        kinship(study.measured, SHUFFLES, study.seed(3)),
    )
    law = nv.heaps(events)
    return [test.significant for test in tests], (law.beta, *law.beta_interval)


def _alarms(found: tuple[bool | None, ...]) -> str:
    silent = found.count(None) / len(found)
    if silent == 1:
        return "–"
    share = f"{100 * found.count(True) / len(found):g}%"
    return f"{share} (no verdict: {silent:.0%})" if silent else share


def _covered(rows: np.ndarray, truth: float) -> str:
    return f"{np.mean((rows[:, 1] <= truth) & (truth <= rows[:, 2])):.1%}"


def tables(runs: int) -> Iterator[str]:
    seeds = range(FIRST_SEED, FIRST_SEED + runs)
    yield "| history | a novelty brings another | local | window | lift | kinship | β covered |"
    yield "|---|---|--:|--:|--:|--:|--:|"
    for name in HISTORIES:
        each = parallel.run(lambda seed, name=name: verdicts(name, seed), seeds)
        found, betas = zip(*each, strict=True)
        truth = "**yes**" if name.startswith(_YES) else "no"
        cells = [name, truth, *map(_alarms, zip(*found, strict=True))]
        yield f"| {' | '.join(cells)} | {_covered(np.array(betas), np.mean(betas, axis=0)[0])} |"
    yield "\n| planted lift | labels | mean estimate | covered | Yes |"
    yield "|--:|--:|--:|--:|--:|"
    for lift, labels in _PLANTED:
        lifts = [nv.lift(make("planted 1.8", seed, lift=lift, labels=labels)) for seed in seeds]
        rows = np.array([(one.ratio, *one.interval) for one in lifts])
        alarms = _alarms(tuple(one.significant for one in lifts))
        found = f"{rows[:, 0].mean():.3f} | {_covered(rows, lift)} | {alarms}"
        yield f"| {lift} | {labels:,} | {found} |"


if __name__ == "__main__":
    for line in tables(int(sys.argv[1]) if sys.argv[1:] else 200):
        print(line, flush=True)
