"""A MkDocs hook that turns TeX into MathML, so that the site needs no script and no network."""

from __future__ import annotations

import html
import re

from latex2mathml.converter import convert

_FORMULA = re.compile(r'<(span|div) class="arithmatex">\s*\\[(\[](.*?)\\[)\]]\s*</\1>', re.DOTALL)


def on_page_content(content: str, **_: object) -> str:
    def typeset(formula: re.Match[str]) -> str:
        block = formula[1] == "div"
        mathml = convert(html.unescape(formula[2]), display="block" if block else "inline")
        if unknown := re.search(r"\\[a-zA-Z]+", mathml):
            raise ValueError(f"{unknown[0]} in {formula[2]} cannot be typeset.")
        return f'<div class="formula">{mathml}</div>' if block else mathml

    return _FORMULA.sub(typeset, content)
