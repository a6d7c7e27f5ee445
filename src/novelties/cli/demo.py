"""`novelties demo`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from novelties.cli import terminal

_SEED = 1
_STEPS = 100_000


def demo(
    output: Annotated[
        Path, Option("--output", "-o", metavar="FOLDER", help="Where to write.")
    ] = Path("novelties-demo"),
) -> None:
    """Analyse the prose of Python's own help and a simulated history. Needs no download."""
    from pydoc_data.topics import topics

    import novelties as nv
    from novelties.analysis.side_by_side import side_by_side
    from novelties.results.result import sections_of
    from novelties.results.sections import Section
    from novelties.support import files

    home = files.check_writable(output, folder=True)
    text, run = output / "python-help.txt", output / "semantic-urn.parquet"
    pages = [text.with_suffix(".html"), run.with_suffix(".html")]
    for path in (run, *pages):
        files.check_writable(path, kind=path.suffix[1:])
    with terminal.progress():
        # Several topics quote each other whole, and a repeated passage is no natural repetition.
        passages = (passage for topic in topics.values() for passage in topic.split("\n\n"))
        files.write_text(text, "\n\n".join(dict.fromkeys(passages)))
        nv.save(nv.SemanticUrn(rho=4, nu=8, eta=0.5).simulate(_STEPS, rng=_SEED), run)
        prose, urn = (nv.analyze(nv.read(path), rng=_SEED) for path in (text, run))
        for result, page in zip((prose, urn), pages, strict=True):
            nv.write_report(result, page)

    table = side_by_side({"Python's help": prose, "semantic urn": urn}, "history")
    sentence = "In this model of the paper, each novelty opens up a group of related ones."
    terminal.show([*sections_of(prose), Section("Beside a simulation", [sentence], table)])
    terminal.say(f"Open the report: {home / pages[0].name}")
    terminal.say(f"The simulation's is {home / pages[1].name}")
    terminal.say("Next, try a file of your own: novelties analyze FILE --report page.html")
