"""Everything that is measured against reshuffles, from one set of them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from novelties.measures import nulls
from novelties.measures.bursts import Bursts, bursts, candidates
from novelties.measures.entropy import NO_REPEATS, Entropy, entropy_from
from novelties.measures.intervals import Intervals, intervals_from
from novelties.measures.significance import NullTest, compare_with_null, table_of
from novelties.measures.tally import Repeats, Tally
from novelties.results.result import Result
from novelties.results.sections import Section
from novelties.results.setting import Setting
from novelties.support.columns import Column
from novelties.support.formatting import count, percent

QUESTION = "Do events cluster?"

_SHUFFLES = (
    "Chance is measured by reshuffling in three ways. The global shuffle mixes all events. The "
    "local one keeps each label's first occurrence and scatters the rest after it. The window "
    "shuffle mixes only neighbouring events of one user, which keeps slow changes. "
    "S is the entropy and l the interval "
    "between repeats; a p of 0.05 or less says that the observed value is too low for chance."
)
_METHOD = (
    "They were compared with reshuffles of three kinds: global; local, which keeps each label's "
    "first occurrence; and among each user's own positions in consecutive windows, each as wide as "
    "1% of the events before it. "
    "The statistic is the mean of S over labels for the first two, and the mean of ln l for "
    "the third. Tests are one-sided, with p = (b + 1)/(n + 1) where b of n reshuffles are at or "
    "below the observed value."
)


class Evenness(Result, dict[str, NullTest]):
    """The paper's two tests of the entropy, under "global" and "local"."""

    def to_dict(self) -> dict[str, Any]:
        return {null: test.to_dict() for null, test in self.items()}

    def _sections(self, setting: Setting) -> list[Section]:
        sentence = self._verdict(f"{setting.thing}s")
        users = setting.beside.get("user_count", 0)
        pooled = (
            f"The global and local shuffles pool {count(users, setting.user)}, and take their "
            "comings, goings and sittings for clustering. The window shuffle does not."
        )
        doubted = users > 1 and any(test.significant for test in self.values())
        table = table_of(self)
        method = ["We measured the normalised entropy S of each label, and its intervals l."]
        return [
            Section(
                QUESTION,
                [sentence, pooled] if doubted else [sentence],
                table,
                details=[_SHUFFLES] if table else [],
                lead=[f"{QUESTION} {sentence}" + f" {pooled}" * doubted],
                method=[*method, _METHOD] if table else method,
            )
        ]

    def _verdict(self, things: str) -> str:
        overall, local = self["global"], self["local"]
        if overall.significant is None and local.significant is None:
            return f"There is no verdict, because {overall.reason}."
        if local.significant and local.effect is not None and local.null_mean:
            drop = local.effect / local.null_mean
            strength = "strongly" if drop > 0.25 else "clearly" if drop > 0.03 else "weakly"
            return (
                f"Yes, {strength}: after they first appear, {things} are spread {percent(drop)} "
                "less evenly than by chance. Bursts do that, and so does a slow rise or fall."
            )
        if overall.significant:
            return (
                f"Only against the global shuffle, which also moves the first appearances of "
                f"{things}. After those, no clustering was detected."
            )
        return f"Not detected: over the whole history, {things} may be spread as by chance."


class WindowTest(Result, NullTest):
    """The test of the intervals against the window shuffle."""

    to_dict = NullTest.to_dict

    def _sections(self, setting: Setting) -> list[Section]:
        overall = setting.beside.get("clustering", {}).values()
        whose = f"each {setting.user}'s " * (setting.beside.get("user_count", 0) > 1)
        shuffle = f"{whose}events are shuffled inside windows"
        if (entropy := setting.beside.get("entropy")) is not None:
            widest = np.diff(nulls.growing_windows(entropy.events)).max(initial=1)
            shuffle += f" of up to {count(widest, 'event')}"
        if self.significant is None:
            told = any(test.reason == self.reason for test in overall)
            sentences = [] if told else [f"The window test has no verdict, because {self.reason}."]
        elif self.significant and self.effect is not None:
            sentences = [
                f"Repeats come {percent(-math.expm1(-self.effect))} sooner than when {shuffle}. "
                "Bursts do that, and so does an abrupt change of taste."
            ]
        else:
            sentences = [f"It was not detected that repeats come sooner than when {shuffle}."]
        return [Section(QUESTION, sentences, table_of({"window": self}), lead=sentences)]


@dataclass(frozen=True, eq=False)
class Clustering:
    entropy: Entropy
    intervals: Intervals
    tests: dict[str, NullTest]  # by the null's name
    bursts: Bursts | None

    @property
    def evenness(self) -> Evenness:
        return Evenness({null: self.tests[null] for null in ("global", "local")})

    @property
    def window(self) -> WindowTest:
        return WindowTest(**vars(self.tests["window"]))


def clustering(
    labels: Column, sequence: str, shuffles: int, seed: int, users: Column | None = None
) -> Clustering:
    """Measure `labels` against `shuffles` reshuffles of each of the three nulls."""
    repeats = Repeats(labels)
    repeats.watched = candidates(repeats)
    observed = repeats.observed()
    shuffled: dict[str, list[Tally]] = {}
    if repeats.pairs and shuffles:
        windows = [
            nulls.Windows(np.array([0, len(labels)])),
            None,
            nulls.Windows(nulls.growing_windows(len(labels)), users),
        ]
        runs = nulls.reshuffle(repeats, windows, shuffles, seed, "Reshuffling")
        shuffled = dict(zip(nulls.NULLS, runs, strict=True))

    def test(null: str, statistic: str, field: str) -> NullTest:
        if not repeats.pairs:
            return NullTest(statistic, reason=NO_REPEATS)
        values = [getattr(tally, field) for tally in shuffled.get(null, [])]
        return compare_with_null(statistic, getattr(observed, field), values)

    return Clustering(
        entropy=entropy_from(repeats, observed, shuffled, sequence),
        intervals=intervals_from(repeats, observed, shuffled, sequence),
        tests={
            "global": test("global", "mean S", "mean_entropy"),
            "local": test("local", "mean S", "mean_entropy"),
            "window": test("window", "mean ln l", "mean_log_interval"),
        },
        bursts=bursts(repeats, observed, shuffled.get("local", []), seed),
    )
