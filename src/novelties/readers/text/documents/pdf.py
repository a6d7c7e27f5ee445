"""The text layer of a PDF."""

from __future__ import annotations

import logging
import re
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

import polars as pl

from novelties.errors import InputError
from novelties.progress import checkpoint
from novelties.readers.opening.sources import Source, UnrelatedError
from novelties.readers.options import Options

EXPANSION = 50
FREE_EXPANSION = 1 << 21
_BYTES_A_STEP = 8  # less than a real drawing instruction takes

_RECOGNITION = "Give it a new text layer, for example with: ocrmypdf --force-ocr FILE book.pdf"
_BROKEN = re.compile(r"\b([^\W\d_]++)[-‐][ \t]*+\n[ \t]*+([^\W\d_]++)")
_WORD = re.compile(r"[^\W\d_]++(?:[-‐][^\W\d_]++)?")
# What is left of a letter whose font does not say which it is: a glyph's number or its name, or
# a sign that stands between letters.
_GLYPH = r"[\p{Cc}\p{Co}\x{fffd}&&\S]|/(?:uni|[A-Za-z]{1,3})\d+|\p{L}[\p{S}&&[:^ascii:]]\p{L}"
# Lines are justified by spacing the characters out, and break anywhere in a word.
_GAP = re.compile(r"(?<=[\u3040-\u30ff\u3400-\u9fff])(?: ++\n?|\n)(?=[\u3040-\u30ff\u3400-\u9fff])")
_QUIET = logging.NullHandler()


def text_layer(source: Source, options: Options, warnings: list[str]) -> Iterator[bytes]:
    pages = _pages(source)
    text = "\n".join(pages).encode(errors="replace").decode()  # without lone surrogates
    if not any(map(str.isalpha, text)):
        raise UnrelatedError(f"It is a PDF without a text layer, such as a scan. {_RECOGNITION}")
    unnamed = pl.Series([text]).str.count_matches(_GLYPH).item() / len("".join(text.split()))
    if unnamed > 0.1:
        raise UnrelatedError(
            f"It is a PDF whose fonts do not say which letters they draw. {_RECOGNITION}"
        )
    warnings.append(
        "A PDF's text includes its running heads and footnotes, and its spaces are inferred from "
        "the layout. If the text exists in another format, prefer that."
    )
    if unnamed > 0.01:
        warnings.append(f"Some of its letters have no Unicode value, and are lost. {_RECOGNITION}")
    if (blank := sum(not page.strip() for page in pages)) > len(pages) / 5:
        warnings.append(f"{blank:,} of its {len(pages):,} pages have no text layer. {_RECOGNITION}")
    yield _GAP.sub("", _rejoined(text)).encode()


def _pages(source: Source) -> list[str]:
    import pypdf

    # It logs each flaw that it mends, which Python would otherwise print.
    logging.getLogger("pypdf").addHandler(_QUIET)
    file = source.whole()
    size = file.stat().st_size if isinstance(file, Path) else len(file.getbuffer())
    allowance = max(FREE_EXPANSION, EXPANSION * size)

    def spend(amount: int) -> None:
        nonlocal allowance
        checkpoint()
        allowance -= amount
        if allowance < 0:
            raise _Excess

    def step(*_: Any) -> None:  # forms can draw each other many times over
        spend(_BYTES_A_STEP)

    try:
        reader = pypdf.PdfReader(file)
        if reader.is_encrypted and not reader.decrypt(""):
            raise pypdf.errors.FileNotDecryptedError
        pages = []
        for page in reader.pages:
            if (contents := page.get_contents()) is not None:
                spend(len(contents.get_data()))
            pages.append(page.extract_text(visitor_operand_before=step))
    except (_Excess, pypdf.errors.LimitReachedError):
        raise InputError(
            f"Its pages unpack to over {EXPANSION} times its size, far beyond real documents. "
            "If you trust it, convert it with: pdftotext FILE book.txt"
        ) from None
    except (pypdf.errors.FileNotDecryptedError, pypdf.errors.DependencyError):
        raise UnrelatedError(
            "It is an encrypted PDF. Save a copy without its protection, or convert it with: "
            "pdftotext FILE book.txt"
        ) from None
    except (CancelledError, MemoryError):
        raise
    except Exception as error:  # a damaged file can make the library raise anything
        cause = str(error)[:200] or type(error).__name__
        raise InputError(f"It is cut off or damaged ({cause}). Fetch or make it again.") from None
    return pages


class _Excess(BaseException):
    """No `Exception`, since pypdf would catch that inside a form and go on."""


def _rejoined(text: str) -> str:
    """Join the words that the typesetter broke, and leave compounds that end a line.

    The rest of the text decides, by how often it has each spelling. If it has neither, two
    halves that are words of their own are a compound.
    """
    uses = Counter(_WORD.findall(_BROKEN.sub(" ", text).lower().replace("‐", "-")))

    def mended(broken: re.Match[str]) -> str:
        first, second = broken[1].lower(), broken[2].lower()
        whole, compound = uses[first + second], uses[f"{first}-{second}"]
        if whole == compound:
            compound += broken[2].istitle() or bool(uses[first] and uses[second])
        return f"{broken[1]}{'-' if compound > whole else ''}{broken[2]}\n"

    return _BROKEN.sub(mended, text)
