"""Whom to pick for analyses of individuals."""

from __future__ import annotations

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

from novelties.errors import InputError
from novelties.events import Events, user_column
from novelties.support.bots import is_bot
from novelties.support.seeds import generator

# Most users of a large site act once or twice, and a random pick among them shows nothing.
_ACTIVE = 100


def individuals(events: Events) -> tuple[Mapping[Any, Events], list[Any]]:
    """`events.by_user()`, and its names in that order without a wiki's bots."""
    by_user = events.by_user()
    wiki = events.origin.get("kind") == "wiki"
    return by_user, [name for name in by_user if not (wiki and is_bot(name))]


def pick_users(
    events: Events, how_many: int, names: Sequence[Any], pick: str, seed: int
) -> dict[str, Events]:
    """The users called `names`, and then `how_many` others: the most active, or at random."""
    if not how_many and not len(names):
        return {}
    by_user, ranking = individuals(events)
    if not by_user:
        raise InputError(
            "This history has no users, so it cannot be split by user. "
            "Name the column with --user, or give several files."
        )
    known = {str(name): name for name in by_user}
    for name in names:
        if str(name) not in known:
            hints = difflib.get_close_matches(str(name), known) or list(known)[:5]
            raise InputError(f"No user is called {name!r}. Try: {', '.join(hints)}.")
    chosen = [known[str(name)] for name in names]
    ranking = [name for name in ranking if name not in chosen]
    if pick == "random":
        users = user_column(events)
        assert users is not None
        active = set(users.vocabulary().filter(users.counts() >= _ACTIVE))
        pool = ranking[: max(how_many, sum(name in active for name in ranking))]
        drawn = generator(seed, 0).permutation(len(pool))[:how_many]
        ranking = [pool[place] for place in sorted(drawn)]
    return {str(name): by_user[name] for name in chosen + ranking[:how_many]}
