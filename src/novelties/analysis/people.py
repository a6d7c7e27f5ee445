"""Whom to pick for analyses of individuals."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence
from typing import Any

from novelties.errors import InputError
from novelties.events import Events, user_column
from novelties.support.bots import is_bot
from novelties.support.columns import Column
from novelties.support.seeds import generator

# Most users of a large site act once or twice, and a random pick among them shows nothing.
_ACTIVE = 100


def require_users(events: Events) -> Column:
    if (users := user_column(events)) is None:
        raise InputError(
            "This history has no users, so it cannot be split by user. "
            "Name the column with --user, or give several files."
        )
    return users


def bots_among(events: Events, names: Iterable[Any]) -> list[bool]:
    """Which of these users are bots. Only a wiki has a rule for that."""
    wiki = events.origin.get("kind") == "wiki"
    return [wiki and is_bot(str(name)) for name in names]


def pick_users(
    events: Events, how_many: int, names: Sequence[Any], pick: str, seed: int
) -> dict[str, Events]:
    """The users called `names`, and then `how_many` others: the most active, or at random."""
    if not how_many and not len(names):
        return {}
    users, by_user = require_users(events), events.by_user()
    bots = bots_among(events, by_user)
    ranking = [name for name, bot in zip(by_user, bots, strict=True) if not bot]
    known = {str(name): name for name in by_user}
    for name in names:
        if str(name) not in known:
            hints = difflib.get_close_matches(str(name), known) or list(known)[:5]
            raise InputError(f"No user is called {name!r}. Try: {', '.join(hints)}.")
    chosen = [known[str(name)] for name in names]
    ranking = [name for name in ranking if name not in chosen]
    if pick == "random":
        active = set(users.vocabulary().filter(users.counts() >= _ACTIVE))
        pool = ranking[: max(how_many, sum(name in active for name in ranking))]
        drawn = generator(seed, 0).permutation(len(pool))[:how_many]
        ranking = [pool[place] for place in sorted(drawn)]
    return {str(name): by_user[name] for name in chosen + ranking[:how_many]}
