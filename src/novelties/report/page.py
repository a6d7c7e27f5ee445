"""What any page is made of, and its HTML."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import jinja2
from markupsafe import Markup

from novelties.plots import Figure
from novelties.plots.images import inline_svg
from novelties.progress import checkpoint
from novelties.results.sections import Section
from novelties.support.formatting import visible
from novelties.version import __version__

PAPER = (
    "F. Tria, V. Loreto, V. D. P. Servedio and S. H. Strogatz, “The dynamics of correlated "
    "novelties”, Scientific Reports 4, 5890 (2014)"
)


@dataclass(frozen=True)
class Page:
    """`lead` is the answer in a few sentences, and `repeat` the lines that make the page again."""

    title: str
    subject: str
    lead: Sequence[str]
    sections: Sequence[Section]
    methods: str
    repeat: Sequence[str]

    @property
    def figures(self) -> list[Figure]:
        return [figure for section in self.sections for figure in section.figures]


def render(page: Page) -> str:
    figures = page.figures

    def draw(figure: Figure) -> Markup:
        checkpoint("Drawing the page", figures.index(figure), len(figures))
        return Markup(inline_svg(figure))

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("novelties.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else visible(value),
    )
    template = environment.get_template("page.html")
    return template.render(page=page, draw=draw, version=__version__, paper=PAPER)
