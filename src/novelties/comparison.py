"""`compare`: several histories in one table and in overlaid plots."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

from novelties.analysis import Analysis, analyze, check_options
from novelties.analysis.analysis_result import how_tested
from novelties.analysis.side_by_side import TABLE_KEY, overlays, side_by_side
from novelties.errors import InputError
from novelties.events import Events, require_events
from novelties.measures.taylor import Taylor, taylor_if_any
from novelties.results.provenance import SCHEMA
from novelties.results.reading import READ, reading
from novelties.results.result import Result, sections_of
from novelties.results.sections import CAVEATS, Section, method_of
from novelties.results.setting import Setting
from novelties.support import parallel
from novelties.support.jsonable import jsonable
from novelties.support.seeds import Seed, concrete_seed
from novelties.version import __version__


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """`histories` holds an `Analysis` by name, and `taylor` how D varies among them, or None."""

    _title, _verb = "Histories compared", "compare"

    histories: dict[str, Analysis]
    taylor: Taylor | None
    warnings: list[str]
    provenance: dict[str, Any]

    def to_dict(self) -> dict[str, Any]:
        """The document that `novelties compare --json` prints."""
        return jsonable({"schema": SCHEMA} | vars(self))

    def _sections(self, setting: Setting) -> list[Section]:
        first, *others = (method_of(sections_of(one)) for one in self.histories.values())
        common = [sentence for sentence in first if all(sentence in other for other in others)]
        table = side_by_side(self.histories, "history")
        figures = overlays(self.histories, "compared")
        read = [
            " ".join([f"{name}:", *reading(one.input, one.provenance), how_tested(one)])
            for name, one in self.histories.items()
        ]
        return [
            Section("Side by side", [TABLE_KEY], table, figures, method=common),
            *([] if self.taylor is None else self.taylor._sections(setting)),
            Section(CAVEATS, self.warnings),
            Section(READ, read),
        ]


def compare(
    histories: Mapping[str, Events] | Sequence[Events],
    *,
    shuffles: int | None = None,
    sequence: str | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Comparison:
    """Analyse each history as `analyze` would with the same options, and set them side by side.

    `histories` maps names to events. Those in a plain list are numbered.
    """
    if isinstance(histories, Events):
        require_several(1)
    if not isinstance(histories, Mapping):
        histories = {f"history {place + 1}": one for place, one in enumerate(histories)}
    require_several(len(histories))
    check_options(shuffles, sequence)
    for events in histories.values():
        require_events(events)
    seed = concrete_seed(rng)
    measure = partial(analyze, shuffles=shuffles, sequence=sequence, rng=seed)
    # One analysis fills the local cores by itself.
    each = (
        map(measure, histories.values())
        if executor is None
        else parallel.run(measure, list(histories.values()), executor=executor, stage="Histories")
    )
    analyses = dict(zip(map(str, histories), each, strict=True))

    warnings = [f"{name}: {text}" for name, one in analyses.items() for text in one.warnings]
    lengths = [one.events for one in analyses.values()]
    if max(lengths) > 10 * min(lengths):
        warnings.append(
            "The lengths differ more than tenfold. Exponents drift with length and effects in "
            "standard deviations grow with it, so compare the curves where they overlap."
        )
    provenance = {
        "version": __version__,
        "options": {"shuffles": shuffles, "sequence": sequence},
        "seed": seed,
        "inputs": [file for one in analyses.values() for file in one.provenance["inputs"]],
    }
    return Comparison(analyses, taylor_if_any(histories.values()), warnings, jsonable(provenance))


def require_several(histories: int) -> None:
    if histories < 2:
        raise InputError("A comparison needs at least two histories. For one, use analyze.")
