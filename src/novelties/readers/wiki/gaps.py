"""What cannot be measured on a dump that lacks text or history."""

from __future__ import annotations

import numpy as np

from novelties.readers.wiki.dump import Text
from novelties.support.columns import Column
from novelties.support.jit import Array

_NO_MOTHERS = (
    "Mother pages cannot be found, so each page is its own label, and clustering is not the "
    "paper's."
)
_REMEDY = "Use the pages-meta-history files."
# Deleted and imported revisions leave a few pages of a whole dump without their start.
_USUALLY_HEADLESS = 0.1


def find_gaps(pages: Column, has_parent: Array, text: Array) -> tuple[list[str], bool]:
    """Warnings, and whether mothers can be known. `text` has one entry a distinct revision."""
    warnings = []
    absent = np.count_nonzero(text == Text.ABSENT)
    stub = absent > 0 and not (text == Text.PRESENT).any()
    if stub:
        warnings.append(
            f"This is a stub dump, with no text and hence no links. {_NO_MOTHERS} "
            f"The laws of Heaps and Zipf are not affected. {_REMEDY}"
        )
    elif absent:
        warnings.append(
            f"{absent:,} of {len(text):,} edits lack their text, as in a stub dump. Their links "
            "are unknown, so some mother pages may be missing or wrong."
        )

    has_start = np.zeros(pages.distinct, np.bool_)
    has_start[pages.codes[~has_parent]] = True
    headless = pages.distinct - np.count_nonzero(has_start)
    one_each = len(text) == pages.distinct > 0
    if one_each and headless:
        warnings.append(
            "This is a current-only dump, with one revision a page and no history. Every edit is "
            f"a novelty, so the laws of Heaps and Zipf say nothing. {_NO_MOTHERS} {_REMEDY}"
        )
    elif one_each:
        warnings.append(
            "Every page has one revision. If this is a current-only dump, it has no history, and "
            f"its mother pages, exponents and clustering say nothing. {_REMEDY}"
        )
    elif headless > _USUALLY_HEADLESS * pages.distinct:
        warnings.append(
            f"{headless:,} of {pages.distinct:,} pages lack their first revision, so their births "
            "and mother pages may be wrong. Check that every file of the full history is given."
        )
    return warnings, not (stub or (one_each and headless))
