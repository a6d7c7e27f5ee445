"""Run the manual's code, and write what it prints and draws back into the pages.

python -m manual                  all pages
python -m manual docs/ideas.md    only these
python -m manual --check          also fail if more than the digits of a page had to change
"""

from __future__ import annotations

import argparse
import multiprocessing
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from manual.running import PAGES, refresh


def words(text: str) -> list[str]:
    """What stays the same from one machine and one release of Python or NumPy to the next."""
    return re.sub(r"[\d.,−-]*\d", "0", text).split()


def main() -> int:
    parser = argparse.ArgumentParser("python -m manual", usage=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, default=PAGES)
    parser.add_argument("--check", action="store_true")
    options = parser.parse_args()
    pages = [page.resolve() for page in options.pages]
    stale = []
    with ProcessPoolExecutor(min(2, len(pages)), multiprocessing.get_context("spawn")) as pool:
        for page, fresh in zip(pages, pool.map(refresh, pages), strict=True):
            if words(fresh) != words(page.read_text(encoding="utf-8")):
                stale.append(page.name)
            page.write_text(fresh, encoding="utf-8")
    if stale:
        print(f"The wording changed in {', '.join(stale)}. Read it, and commit it.")
    return int(options.check and bool(stale))


if __name__ == "__main__":
    sys.exit(main())
