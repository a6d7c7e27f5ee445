"""`Events`, the history that readers and models make and that every measure takes."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from novelties.errors import InputError, one_of
from novelties.support import glimpses, memory
from novelties.support.columns import Column, Meetings, as_series, encode, first_meetings, lookup
from novelties.support.forks import require_threads
from novelties.support.formatting import visible
from novelties.support.jit import Array
from novelties.support.selecting import chosen_rows

if TYPE_CHECKING:
    import pandas as pd  # type: ignore[import-untyped, unused-ignore]

SEQUENCES = ("first", "all")
NO_MOTHER, ABSENT_MOTHER = -1, -2
_COLUMNS = ("item", "label", "user", "time")
_OWN_ROWS = "novelties"  # among the `attrs` of `to_pandas`, which pandas hands on to a mask
_FOREIGN_MASK = (
    "These events were picked by position, with a pandas column. If that came from the table that "
    "was read, they are the wrong ones, because its rows were then put in order of time. Make the "
    "mask from events.to_pandas(), or filter the table before reading it."
)


class Events:
    """A history: things that happened, in order.

    Each argument is a list, a NumPy array, or a pandas or Polars column, with one entry an event.

    A slice or a mask gives a part of the history, such as `events[100:900]` or
    `events[events.users == 0]`. In a part, codes are numbered afresh and "new" means new within
    it. A mask follows the order of the events, which is by time.

    Args:
        items: What happened: a word, a song, a page. None may be missing.
        labels: Each event's semantic group, such as the song's artist. Without labels, each
            item is its own. An event with a null label keeps its position but is in no group.
        users: Who did it. A null user is nobody.
        times: Numbers, datetimes or ISO dates. Events are sorted by them; ties keep their order.
        mothers: A mapping from a label to the item that brought it in.

    Attributes:
        sequence: Where clustering is measured by default: "first" (`first_per_user`) or "all".
        origin: Plain data on where the history came from: the format and the rows left out, or
            the model, its parameters and the seed.
    """

    def __init__(
        self,
        items: Any,
        labels: Any = None,
        users: Any = None,
        times: Any = None,
        mothers: Mapping[Any, Any] | None = None,
    ) -> None:
        given = {"items": items, "labels": labels, "users": users, "times": times}
        series = {
            role: as_series(values, role)
            for role, values in given.items()
            if values is not None or role == "items"
        }
        _check(series)
        clock = origin = None
        if times is not None:
            clock = _as_times(series.pop("times"))
            if (clock[1:] < clock[:-1]).any():
                order = np.argsort(clock, kind="stable")
                clock, origin = clock[order], {"reordered": True}
                series = {role: values.gather(order) for role, values in series.items()}
        coded = {role: encode(values) for role, values in series.items()}
        born_of = None
        if mothers is not None:
            born_of = _code_mothers(mothers, coded["items"], coded.get("labels", coded["items"]))
        columns = (coded["items"], coded.get("labels"), coded.get("users"))
        self._fill(*columns, clock, born_of, origin=origin)

    def _fill(
        self,
        items: Column,
        labels: Column | None,
        users: Column | None,
        times: Array | None,
        mothers: Array | None,
        sequence: str | None = None,
        origin: dict[str, Any] | None = None,
    ) -> None:
        memory.require_countable(len(items))
        self._items = items
        self._labels = items if labels is None or _same_names(items, labels) else labels
        self._users = users if users is not None and users.distinct else None
        self._times = times
        self._mothers = mothers
        usual = "first" if self._labels is not items and self._users is not None else "all"
        self.sequence = one_of("sequence", sequence or usual, SEQUENCES)
        self.origin: dict[str, Any] = origin or {}

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, key: Any) -> Events:
        """The events in a slice, under a mask with one entry an event, or at a list of positions.

        Events with times stay in order of time, so their positions may not run backwards.
        """
        rows = chosen_rows(key, len(self), in_order=self._times is not None)
        part = subset(self, rows)
        # A mask from the frame that was read has the right length, and may fit other events.
        foreign = hasattr(key, "iloc") and _OWN_ROWS not in key.attrs
        if foreign and self.origin.get("reordered") and "subset_of" not in self.origin:
            part.origin["warnings"] = [*self.origin.get("warnings", []), _FOREIGN_MASK]
        return part

    # A length and an index would make Python, NumPy and pandas take a history for a sequence, and
    # unpack it where it is meant as one entry of a list, an array or a column.
    __iter__ = __reversed__ = None

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        whole = np.empty((), object)
        whole[()] = self
        return whole

    def __repr__(self) -> str:
        return f"<Events: {self._sizes()}>"

    def _repr_html_(self) -> str:
        return glimpses.as_html_table(self._sizes(), self._ends(), self._notes())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        alone = len(printer.stack) <= 1  # inside a list, the table would be in the way
        rest = [glimpses.as_text_table(self._ends()), *self._notes()] if alone else []
        printer.text("\n".join([repr(self), *rest]))

    def _sizes(self) -> str:
        parts = [f"{len(self):,} events", f"{self.distinct:,} distinct"]
        if has_labels(self):
            parts.append(f"{self._labels.distinct:,} labels")
        if self._users is not None:
            parts.append(f"{self._users.distinct:,} users")
        return ", ".join(parts)

    def _notes(self) -> list[str]:
        """What a reader guessed, left out and doubted, which nothing else shows before a result."""
        origin = self.origin
        columns = [
            f"{role} from {name}" for role, name in origin.get("columns", {}).items() if name
        ]
        skipped = {} if "subset_of" in origin else origin.get("skipped", {})
        listed = {"Columns": columns, "Left out": [f"{n:,} {why}" for why, n in skipped.items()]}
        notes = [f"{title}: {'; '.join(parts)}." for title, parts in listed.items() if parts]
        return [visible(note) for note in (*notes, *origin.get("warnings", []))]

    def _ends(self) -> list[list[str]]:
        rows = glimpses.ends_of(len(self))
        return glimpses.cells(rows, _rows_by_name(self, rows).select(held_columns(self)))

    @property
    def distinct(self) -> int:
        """D, the number of distinct items."""
        return self._items.distinct

    @property
    def items(self) -> Array:
        """Each event's item, as a code numbered from 0 by first appearance."""
        return _read_only(self._items.codes)

    @property
    def labels(self) -> Array:
        """Each event's label, coded like the items; -1 is "no label"."""
        return _read_only(self._labels.codes)

    @property
    def users(self) -> Array | None:
        """Each event's user, coded like the items; -1 is "unknown". None without users."""
        return None if self._users is None else _read_only(self._users.codes)

    @property
    def times(self) -> Array | None:
        """Each event's time, as datetime64 in UTC or as a number. None without times."""
        return None if self._times is None else _read_only(self._times)

    @property
    def mothers(self) -> Array | None:
        """Per label, the item that brought it in (-1: it has none, -2: it does not occur here).

        None where mothers are unknown.
        """
        return None if self._mothers is None else _read_only(self._mothers)

    @property
    def item_names(self) -> Array:
        """The name of each item, by code: `item_names[items]` spells the history out."""
        return self._items.name_array

    @property
    def label_names(self) -> Array:
        """The name of each label, by code. The code -1 has none, so mask it before indexing."""
        return self._labels.name_array

    @property
    def user_names(self) -> Array | None:
        """The name of each user, by code. The code -1 has none. None without users."""
        return None if self._users is None else self._users.name_array

    def to_polars(self) -> pl.DataFrame:
        """The columns item, label, user and time, by name. One that is absent is all null."""
        return named_rows(self, 0, len(self))

    def to_pandas(self) -> pd.DataFrame:
        """The table of `to_polars` as a pandas frame. It needs pandas, but not PyArrow."""
        try:
            import pandas as pd
        except ImportError:
            raise ImportError("to_pandas needs pandas. Install it, or use to_polars.") from None

        def named(column: Column | None) -> Any:
            if column is None:
                return np.full(len(self), None)
            names: Any = column.name_array
            if names.dtype.kind in "iub" and column.codes.min(initial=0) < 0:
                names = pd.array(names)  # NumPy's whole numbers would become floats beside a null
            return pd.api.extensions.take(names, column.codes, allow_fill=True)

        times = np.full(len(self), "NaT", "M8[us]") if self._times is None else self._times
        columns = {"item": self._items, "label": self._labels, "user": self._users}
        frame = pd.DataFrame({role: named(c) for role, c in columns.items()} | {"time": times})
        frame.attrs[_OWN_ROWS] = "events"
        return frame

    def novelties(self) -> pl.DataFrame:
        """One row a distinct item, in order of discovery.

        The columns are the `position` (from 0) of its first event, that event's `item`, `label`,
        `user` and `time`, and the `count` of its events in the whole history.
        """
        births = self._items.births()
        return _rows_by_name(self, births).select(
            pl.Series("position", births, pl.Int64),
            pl.all(),
            pl.Series("count", self._items.counts(), pl.Int64),
        )

    def first_per_user(self) -> Events:
        """The paper's S_unique: each user's first meeting with each item.

        A history without users is one person's. Events of unknown users are all kept.
        """
        return _firsts(self, first_meetings)

    def by_user(self) -> Mapping[Any, Events]:
        """A lazy mapping from name to `Events`, most active first, without the unknown users."""
        return _ByUser(self)


def assemble(
    items: Column,
    *,
    labels: Column | None = None,
    users: Column | None = None,
    times: Array | None = None,
    mothers: Array | None = None,
    sequence: str | None = None,
    origin: dict[str, Any] | None = None,
) -> Events:
    """Make `Events` from columns that are coded and in order already, without copying them."""
    events = Events.__new__(Events)
    events._fill(items, labels, users, times, mothers, sequence, origin)
    return events


def item_column(events: Events) -> Column:
    return events._items


def label_column(events: Events) -> Column:
    return events._labels


def user_column(events: Events) -> Column | None:
    return events._users


def has_labels(events: Events) -> bool:
    """Whether items have labels other than themselves."""
    return events._labels is not events._items


def held_columns(events: Events) -> list[str]:
    """The columns of `to_polars` that say something."""
    held = (True, has_labels(events), events._users is not None, events._times is not None)
    return [role for role, is_held in zip(_COLUMNS, held, strict=True) if is_held]


def dates_of(events: Events) -> Array | None:
    """The times, if they are dates and not plain numbers."""
    return events._times if events._times is not None and events._times.dtype.kind == "M" else None


def require_dates(events: Events, option: str) -> Array:
    """The dates of a history, without which `option` means nothing."""
    if (dates := dates_of(events)) is None:
        found = "no times" if events._times is None else "plain numbers for times"
        raise InputError(
            f"{option} needs dates, but this history has {found}. "
            f"Leave {option} out, or name a column of dates with --time."
        )
    return dates


def require_events(events: object) -> None:
    """Catch a frame, a path or a list given to a verb, and say what to call first."""
    if isinstance(events, Events):
        return
    if isinstance(events, str | os.PathLike):
        remedy = f"Read the path first, with novelties.read({os.fspath(events)[:200]!r})."
    elif any(hasattr(type(events), sign) for sign in ("columns", "column_names")):
        remedy = "Read the frame first, with novelties.read(frame)."
    elif hasattr(type(events), "read"):
        remedy = "Read the file first, with novelties.read(file)."
    elif isinstance(events, _ByUser):
        remedy = "Pick one user by name, or give them all to novelties.compare."
    else:
        remedy = "Wrap a list or a column in novelties.Events, or read paths with novelties.read."
    raise TypeError(f"Expected Events, not {type(events).__name__}. {remedy}")


def subset(events: Events, rows: Array | slice) -> Events:
    """The events at `rows` (positions, a mask or a slice), with their codes numbered afresh."""
    items, old_items = events._items.select(rows)
    labels, old_labels = events._labels.select(rows) if has_labels(events) else (None, old_items)
    mothers = None
    if events._mothers is not None:
        new_items = np.full(events.distinct, ABSENT_MOTHER, np.int32)
        new_items[old_items] = np.arange(len(old_items))
        mothers = events._mothers[old_labels]
        mothers = np.where(mothers < 0, mothers, lookup(new_items, mothers))
    return assemble(
        items,
        labels=labels,
        users=None if events._users is None else events._users.take(rows),
        times=None if events._times is None else events._times[rows],
        mothers=mothers,
        sequence=events.sequence,
        origin={**events.origin, "subset_of": events.origin.get("subset_of", len(events))},
    )


def _firsts(events: Events, meetings: Meetings) -> Events:
    if events._users is None:
        return subset(events, events._items.births())
    return subset(events, meetings(events._users, events._items) | (events._users.codes < 0))


def clustering_sequence(
    events: Events, sequence: str | None, meetings: Meetings = first_meetings
) -> tuple[Events, str]:
    """The events on which clustering is measured, and the name of that choice."""
    require_events(events)
    name = one_of("sequence", events.sequence if sequence is None else sequence, SEQUENCES)
    return (_firsts(events, meetings) if name == "first" else events), name


def named_rows(events: Events, start: int, stop: int) -> pl.DataFrame:
    """A stretch of `to_polars`."""
    return _rows_by_name(events, slice(start, stop))


def _rows_by_name(events: Events, rows: Array | slice) -> pl.DataFrame:
    require_threads("Making a table")
    items = events._items.named(events._items.codes[rows])

    def absent(dtype: pl.DataType) -> pl.Series:
        return pl.repeat(None, len(items), dtype=dtype, eager=True)

    def named(column: Column | None) -> pl.Series:
        return absent(pl.String()) if column is None else column.named(column.codes[rows])

    times = absent(pl.Datetime("us")) if events._times is None else events._times[rows]
    columns = (items, named(events._labels), named(events._users), times)
    return pl.DataFrame(dict(zip(_COLUMNS, columns, strict=True)))


class _ByUser(Mapping[Any, Events]):
    def __init__(self, events: Events) -> None:
        self._events = events
        self._codes: dict[Any, int] = {}
        self._rows: Array | None = None
        if (users := events._users) is not None:
            self._users = users
            self._counts = users.counts()
            self._ends = np.cumsum(self._counts)
            ranking = np.argsort(-self._counts, kind="stable")
            self._codes = dict(zip(users.named(ranking), ranking.tolist(), strict=True))

    def __len__(self) -> int:
        return len(self._codes)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._codes)

    def __contains__(self, name: object) -> bool:
        return name in self._codes

    def __repr__(self) -> str:
        return f"<Events of {len(self):,} users>"

    def __getitem__(self, name: Any) -> Events:
        code = self._codes[name]
        if self._rows is None:
            self._rows = self._users.grouped_rows()
        end = self._ends[code]
        return subset(self._events, self._rows[end - self._counts[code] : end])


def _check(series: dict[str, pl.Series]) -> None:
    size = len(series["items"])
    memory.require_countable(size)
    for role, values in series.items():
        if len(values) != size:
            raise InputError(
                f"There are {size:,} items but {len(values):,} {role}. Give one for each event."
            )
        if role in ("items", "times") and values.has_nulls():
            raise InputError(
                f"{role} is null at position {values.is_null().arg_max()}, and "
                f"{values.null_count():,} in all are. Drop those events or fill them in."
            )


def _as_times(times: pl.Series) -> Array:
    if times.dtype == pl.String:
        require_threads("Parsing times")
        text = times
        times = pl.Series(dtype=pl.Datetime("us"))
        try:
            if text.str.contains(r"^\d{4}-\d\d-\d\d").all() and len(text):
                times = text.str.to_datetime(time_zone="UTC")
        except pl.exceptions.PolarsError:
            pass  # refused just below
        if len(times) != len(text):
            raise InputError(
                f"times holds text such as {text[0]!r} that is not all in one ISO form. "
                "Convert it to datetimes or numbers, or let novelties.read parse the file."
            )
    if times.dtype == pl.Date:
        times = times.cast(pl.Datetime("us"))
    if isinstance(times.dtype, pl.Datetime):
        return times.cast(pl.Int64).to_numpy().astype(f"M8[{times.dtype.time_unit}]")
    if not times.dtype.is_numeric():
        raise InputError(f"times must be numbers, datetimes or ISO dates, not {times.dtype}.")
    return times.cast(pl.Int64 if times.dtype.is_integer() else pl.Float64).to_numpy().copy()


def _code_mothers(mothers: Mapping[Any, Any], items: Column, labels: Column) -> Array:
    if not hasattr(mothers, "get"):
        raise InputError("mothers must be a mapping from a label to the item that brought it in.")
    code_of = {name: code for code, name in enumerate(items.vocabulary())}
    names = (mothers.get(label) for label in labels.vocabulary())
    codes = [NO_MOTHER if name is None else code_of.get(name, ABSENT_MOTHER) for name in names]
    return np.array(codes, np.int32)


def _same_names(items: Column, labels: Column) -> bool:
    return (
        items.distinct == labels.distinct > 0
        and labels.names is not None
        and items.vocabulary().equals(labels.names, check_dtypes=True)
        and np.array_equal(items.codes, labels.codes)
    )


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view
