"""What comes before and after the parsing: the options are checked, and the parts become events."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from novelties.errors import InputError, whole_number
from novelties.events import Events, dates_of
from novelties.progress import checkpoint
from novelties.readers import periods, sortedness
from novelties.readers.choosing import choose
from novelties.readers.detection import reader_named
from novelties.readers.opening.paths import File
from novelties.readers.options import Options, conditions, flag
from novelties.readers.parsing import Parsed
from novelties.readers.parts import Part
from novelties.support import forks
from novelties.support.jsonable import jsonable
from novelties.support.seeds import concrete_seed

_FOR_ANY_READER = {"format", "encoding", "seed", "since", "until"}


def options_from(keywords: Mapping[str, Any]) -> Options:
    """The keywords of `read` in the one form that the readers take."""
    given = dict(keywords)
    item, namespaces = given.get("item"), given.get("namespaces", Options.namespaces)
    periods.checked_period(given.get("since"), given.get("until"))
    spelled = ("label", "user", "time", "text", "since", "until")  # a column may be a number
    given |= {name: str(given[name]) for name in spelled if given.get(name) is not None}
    given |= {
        "item": tuple(map(str, [item] if isinstance(item, str | int) else item or ())),
        "where": conditions(given.get("where")),
        "seed": concrete_seed(given.get("seed")) if given.get("order") == "random" else None,
        "namespaces": tuple(sorted({whole_number("A namespace", n) for n in namespaces})),
    }
    options = Options(**given)
    if options.format is not None:
        reader_named(options.format)
    return options


def join(files: Sequence[File], parsed: Sequence[Parsed], options: Options) -> Events:
    """The history that these files hold."""
    parts, ignored = choose(files, parsed, options)
    events = merged(parts, options, files[0].name)
    events.origin["files"] = [one.fingerprint for one in parsed]
    if ignored:
        events.origin["ignored"] = ignored
    return events


def merged(parts: list[Part], options: Options, name: str) -> Events:
    reader = reader_named(parts[0].reader)
    if idle := sorted(options.given().keys() - reader.options - _FOR_ANY_READER):
        raise InputError(
            f"{flag(idle[0])} does not apply to {parts[0].name}, which was read as "
            f"{parts[0].format}. Leave it out, or say what the file is with --format."
        )
    if parts[0].kind != "wiki":
        forks.require_threads("Reading")
    checkpoint("Merging")
    events = reader.merge(parts, options)
    warnings = events.origin.setdefault("warnings", [])
    if not len(events):
        reasons = "; ".join(f"{n:,} {why}" for why, n in events.origin["skipped"].items())
        raise InputError(
            f"{name} holds no events. "
            + (f"Its rows were left out: {reasons}." if reasons else "It has no rows.")
            + (" Choose those with --namespace." if "namespaces" in reasons else "")
            + "".join(f" {warning}" for warning in warnings if warning.startswith("No row has"))
        )
    if parts[0].kind != "events" and not any("has no order" in one for one in warnings):
        warnings += filter(None, [sortedness.doubt(events)])
    for option, why in _unheeded(parts, options, events):
        warnings.append(f"{flag(option)} changed nothing, because {why}.")
    events = periods.cut(events, options.since, options.until)
    events.origin |= {"files": [], "options": jsonable(options.given())}
    return events


def _unheeded(parts: list[Part], options: Options, events: Events) -> Iterator[tuple[str, str]]:
    """The options that the reader takes, but had no use for in these files."""
    if options.dates is not None and dates_of(events) is None:
        yield "dates", "no column of dates was read"
    if options.order == "random" and len(parts) == 1:
        yield "order", "it orders the files of a corpus, and there is only one"
    if options.encoding is not None and all(part.facts.get("binary") for part in parts):
        yield "encoding", "such a file fixes its own"
