"""The options of `read`, which are also the flags of every command that reads."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from novelties.errors import InputError, one_of
from novelties.readers.opening.code_pages import character_set

_CONDITION = re.compile(r"(?s)(.*?)(!?)(?<!\\)=(.*)")


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `novelties.read` for what each one means. A default is the same as not given."""

    format: str | None = None
    encoding: str | None = None
    item: tuple[str, ...] = ()
    label: str | None = None
    user: str | None = None
    time: str | None = None
    text: str | None = None
    where: tuple[str, ...] = ()
    since: str | None = None
    until: str | None = None
    separator: str | None = None
    tag_separator: str | None = None
    dates: str | None = None
    sheet: str | None = None
    min_play: float = 0
    tokens: str = "words"
    order: str = "name"
    seed: int | None = None
    namespaces: tuple[int, ...] = (0,)
    drop_bots: bool = False
    link_before_birth: bool = False

    def __post_init__(self) -> None:
        one_of("order", self.order, ("name", "random"))
        if self.dates is not None:
            one_of("dates", self.dates, ("dmy", "mdy", "ymd"))
        for condition in self.where:
            split_condition(condition)
        if self.text is not None and (self.item or self.tag_separator is not None):
            other = "--item" if self.item else "--tag-separator"
            raise InputError(f"--text makes words the items, so leave out either it or {other}.")
        if not 0 <= self.min_play < math.inf:
            raise InputError(f"min_play is {self.min_play}, but must be 0 or more seconds.")
        if self.encoding is not None and character_set(self.encoding) is None:
            raise InputError(
                f"There is no encoding of text called {self.encoding!r}. "
                "Try utf-8, utf-16, cp1252, cp1251 or shift_jis."
            )

    @property
    def named(self) -> list[str]:
        """The columns that the user has named, for any purpose."""
        tested = (split_condition(condition)[0] for condition in self.where)
        names = (*self.item, self.label, self.user, self.time, self.text, *tested)
        return [name for name in names if name]

    @property
    def names_columns(self) -> bool:
        """Whether a column was named, which only a table can have."""
        return bool(self.named)

    def flags(self) -> list[list[str]]:
        """The given options as the command line spells them, each with its value."""
        found = []
        for name, held in self.given().items():
            spelled = "--namespace" if name == "namespaces" else flag(name)
            for value in held if isinstance(held, tuple) else [held]:
                found.append([spelled] if value is True else [spelled, str(value)])
        return found

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        values = ((f.name, getattr(self, f.name), f.default) for f in fields(self))
        return {name: value for name, value, default in values if value != default}


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def conditions(where: str | Iterable[str] | Mapping[str, Any] | None) -> tuple[str, ...]:
    """`where` in any of its forms, as the flag spells it. A key may have several values."""
    if not isinstance(where, Mapping):
        return (where,) if isinstance(where, str) else tuple(where or ())

    def spelled(value: object) -> str:
        return "" if value is None else str(value).lower() if type(value) is bool else str(value)

    found = []
    for name, held in where.items():
        several = isinstance(held, Iterable) and not isinstance(held, str)
        if not (values := sorted(map(spelled, held if several else [held]))):
            raise InputError(f"where has no value for {name!r}. Give one, or leave it out.")
        escaped = str(name).replace("=", "\\=")
        found += [f"{escaped}={value}" for value in values]
    return tuple(found)


def split_condition(condition: str) -> tuple[str, bool, str]:
    """The column, whether it must equal the value or differ from it, and the value."""
    found = _CONDITION.fullmatch(condition) if isinstance(condition, str) else None
    if not found or not found[1].strip() or found[1].rstrip().endswith(("<", ">")):
        raise InputError(
            f"--where is {condition!r}. Write it as 'COLUMN=VALUE' or 'COLUMN!=VALUE'. "
            "For a span of time, give --since and --until."
        )
    return found[1].replace("\\=", "=").strip(), not found[2], found[3].strip()
