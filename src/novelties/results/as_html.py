"""Sections as HTML, for the page and the notebook."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import jinja2
from markupsafe import Markup

from novelties.plots import Figure
from novelties.plots.images import inline_svg
from novelties.progress import checkpoint
from novelties.results.sections import Section, figures_in
from novelties.support.formatting import visible


def for_notebook(sections: Sequence[Section]) -> str:
    return as_html("results/templates/notebook.html", sections)


def as_html(template: str, sections: Sequence[Section], **values: Any) -> str:
    """Fill a template, named by its path in the package. All text is escaped."""
    figures = figures_in(sections)

    def draw(figure: Figure) -> Markup:
        checkpoint("Drawing the page", figures.index(figure), len(figures))
        return Markup(inline_svg(figure))

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("novelties", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else visible(value),
    )
    shown = list(filter(None, sections))
    return environment.get_template(template).render(sections=shown, draw=draw, **values)
