"""The text of an HTML or XML tree. Nothing that a tree refers to is ever opened."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np

from novelties.errors import InputError
from novelties.progress import checkpoint
from novelties.support import memory
from novelties.support.formatting import some

SPACE, LINE_END = "<x:text> </x:text>", "<x:text>&#10;</x:text>"

_BYTES_A_TAG = 300
_ENTITY = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);)([A-Za-z_][\w.-]*+);")
_OWN_ENTITY = re.compile(rb"""<!ENTITY\s++([\w.-]++)\s++["']""")
_PARAMETER_ENTITY = re.compile(rb"%[\w.-]++;")
_INCLUSION = "{http://www.w3.org/2001/XInclude}include"


@dataclass(frozen=True)
class Rules:
    """What the elements of a format mean for its text. Any other element runs on in the line.

    Names are XSLT patterns, with spaces between them. The prefix `d:` is the root's namespace.

    Attributes:
        blocks: Elements that stand on lines of their own.
        unseen: Elements whose content is left out.
        templates: The body of an XSLT template, by its pattern, for anything else.
        prefixes: Further namespaces.
    """

    blocks: str
    unseen: str
    templates: Mapping[str, str] = field(default_factory=dict)
    prefixes: Mapping[str, str] = field(default_factory=dict)


def text_of(root: Any, rules: Rules) -> bytes:
    """The text in UTF-8. XSLT walks the tree three times as fast as Python would."""
    from lxml import etree

    templates = {
        "|".join(rules.blocks.split()): f"{LINE_END}<x:apply-templates/>{LINE_END}",
        "|".join(rules.unseen.split()): "",
        **rules.templates,
    }
    body = "".join(f'<x:template match="{on}">{do}</x:template>' for on, do in templates.items())
    prefixes = {"x": "http://www.w3.org/1999/XSL/Transform", **rules.prefixes}
    if namespace := root.nsmap.get(root.prefix):
        prefixes["d"] = namespace
    else:
        body = body.replace("d:", "")
    declared = " ".join(f"xmlns:{prefix}='{escape(name)}'" for prefix, name in prefixes.items())
    sheet = (
        f'<x:stylesheet version="1.0" {declared}><x:output method="text" encoding="utf-8"/>'
        f"{body}</x:stylesheet>"
    )
    checkpoint()
    try:
        walk = etree.XSLT(etree.XML(sheet), access_control=etree.XSLTAccessControl.DENY_ALL)
        return bytes(walk(root.getroottree()))
    except etree.LxmlError as error:
        raise _refusal(str(error)) from None


def html_tree(data: bytes) -> Any:
    """The root of a page in UTF-8, or None if it has no element."""
    from lxml import etree

    _require_room(data)
    parser = etree.HTMLParser(encoding="utf-8", huge_tree=True, no_network=True, collect_ids=False)
    try:
        root = etree.fromstring(data, parser) if data and not data.isspace() else None
    except etree.LxmlError as error:
        raise _refusal(str(error)) from None
    if fatal := parser.error_log.filter_from_fatals():  # after which the rest was dropped
        raise _refusal(fatal[0].message)
    return root


def xml_tree(data: bytes, warnings: list[str]) -> Any:
    """The root of XML in UTF-8. An entity that another file defines is taken to be HTML's."""
    from html.entities import html5

    from lxml import etree

    _require_room(data)
    own = set(_OWN_ENTITY.findall(data))
    unknown: dict[str, None] = {}

    def spelt_out(entity: re.Match[bytes]) -> bytes:
        name = entity[1].decode()
        if entity[1] in own:
            return entity[0]
        if f"{name};" not in html5:
            unknown[f"&{name[:40]};"] = None
        return b"".join(b"&#%d;" % ord(letter) for letter in html5.get(f"{name};", ""))

    data = _ENTITY.sub(spelt_out, data).lstrip()
    if b"<!ENTITY" in data and (subset := re.search(rb"\]\s*+>", data)):
        data = _PARAMETER_ENTITY.sub(b"", data[: subset.start()]) + data[subset.start() :]
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities="internal", load_dtd=False, no_network=True
    )
    try:
        root = etree.fromstring(data, parser)
    except etree.LxmlError as error:
        raise _refusal(str(error)) from None
    unknown |= {one.get("href", "")[:80]: None for one in root.iter(_INCLUSION)}
    if unknown:
        warnings.append(
            f"It refers to text in other files, which are never opened: {some(list(unknown))}. "
            "That text was left out. To count it, put it into the file."
        )
    return root


def _require_room(data: bytes) -> None:
    tags = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("<")))
    size = 4 * len(data) + _BYTES_A_TAG * tags
    memory.require(size, "Holding its markup", "Split it into several files.")


def _refusal(cause: str) -> InputError:
    cause = cause.partition("\n")[0].removesuffix(" (<string>, line 1)")
    if re.search("(?i)amplification|entity (?:reference )?(?:loop|nesting)", cause):
        return InputError(
            "Its entities expand to over 5 times its size, far beyond real documents. "
            "Check that it is the right file."
        )
    if "Text node too long" in cause:
        return InputError(
            "It has over 10 MB of text between two tags, which is the limit in XML. "
            "Read it with --format html."
        )
    if re.search("(?i)excessive depth|recursion", cause):
        return InputError(
            "Its elements are nested too deep: the limit is 2,048 in HTML and 256 in XML. "
            "Close its tags, or save it as plain text."
        )
    return InputError(
        f"Its markup is cut off or damaged ({cause[:200]}). Mend it, or fetch it again."
    )
