"""Who counts as a bot."""

from __future__ import annotations

import re

# Wikimedia's rule: "bot" at the end of the name, or before something that is no letter.
_BOT = re.compile(r"bot(?![^\W\d_])", re.IGNORECASE)


def is_bot(name: str) -> bool:
    """Whether a wiki editor's name marks it as a bot. Dumps have no flag for that."""
    return _BOT.search(name) is not None
