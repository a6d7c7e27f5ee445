"""`compare`: several histories in one table and in overlaid plots."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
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
from novelties.readers import read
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
        sources = [
            " ".join([f"{name}:", *reading(one.input, one.provenance), how_tested(one)])
            for name, one in self.histories.items()
        ]
        return [
            Section("Side by side", [TABLE_KEY], table, figures, method=common),
            *([] if self.taylor is None else self.taylor._sections(setting)),
            Section(CAVEATS, self.warnings),
            Section(READ, sources),
        ]


def compare(
    histories: Mapping[Any, Any] | Iterable[Any],
    *,
    shuffles: int | None = None,
    sequence: str | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
    **reading: Any,
) -> Comparison:
    """Analyse each history as `analyze` would with the same options, and set them side by side.

    `histories` maps names to events or to data frames. Those in a plain list are numbered. The
    groups of a frame work too, as in `compare(frame.groupby("year"))`; each is read as `read`
    would, with any further keywords, such as `item="song"`.
    """
    check_options(shuffles, sequence)
    histories = _by_name(histories, reading)
    seed = concrete_seed(rng)
    measure = partial(analyze, shuffles=shuffles, sequence=sequence, rng=seed)
    # One analysis fills the local cores by itself.
    each = (
        map(measure, histories.values())
        if executor is None
        else parallel.run(measure, list(histories.values()), executor=executor, stage="Histories")
    )
    analyses = dict(zip(histories, each, strict=True))

    warnings = [f"{name}: {text}" for name, one in analyses.items() for text in one.warnings]
    lengths = [one.events for one in analyses.values()]
    if max(lengths) > 10 * min(lengths):
        warnings.append(
            "The lengths differ more than tenfold. Exponents drift with length, and a longer "
            "history can detect smaller effects, so compare the curves where they overlap."
        )
    provenance = {
        "version": __version__,
        "options": {"shuffles": shuffles, "sequence": sequence},
        "seed": seed,
        "inputs": [file for one in analyses.values() for file in one.provenance["inputs"]],
    }
    return Comparison(analyses, taylor_if_any(histories.values()), warnings, jsonable(provenance))


def _by_name(histories: Any, reading: dict[str, Any]) -> dict[str, Events]:
    if isinstance(histories, Events):
        require_several(1)
    if _is_frame(histories):
        raise InputError(
            'That is one table. Give its groups, as in compare(frame.groupby("year")), or with '
            'Polars compare(frame.group_by("year")).'
        )
    if isinstance(histories, Mapping):
        pairs = list(histories.items())
    elif hasattr(histories, "agg"):  # a frame's groups, which Polars gives in no fixed order
        pairs = sorted(histories, key=lambda pair: [(k is None, k) for k in _parts(pair[0])])
    else:
        pairs = [(f"history {place}", one) for place, one in enumerate(histories, 1)]
    require_several(len(pairs))
    if reading and not any(_is_frame(one) for _, one in pairs):
        raise TypeError(
            f"compare() takes {', '.join(reading)} only as options for reading data frames, "
            "and none was given."
        )
    named = {}
    for key, one in pairs:
        if (name := ", ".join(map(str, _parts(key)))) in named:
            raise InputError(f"Two histories are called {name}. Give each a name of its own.")
        try:
            named[name] = read(one, **reading) if _is_frame(one) else one
        except InputError as error:
            raise InputError(f"In {name}: {error}") from None
        require_events(named[name])
    return named


def _parts(key: Any) -> tuple[Any, ...]:
    return key if isinstance(key, tuple) else (key,)


def _is_frame(thing: Any) -> bool:
    return hasattr(type(thing), "columns")


def require_several(histories: int) -> None:
    if histories < 2:
        raise InputError("A comparison needs at least two histories. For one, use analyze.")
