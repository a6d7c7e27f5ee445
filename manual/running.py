"""Run a page's `python` and `sh` blocks in order, in an empty folder. `console` blocks do not run.

A line of `sh` runs `novelties`, or `python` on a script of the checkout. It must succeed, or be
refused if its comment is `# refused`.

These marks are HTML comments, so the pages also read well on a git host. Each one opens a stretch
that `<!-- end -->` closes, and that is written anew.

<!-- output -->                    what the block above printed
<!-- output: First; Second -->     only the sections of a summary whose headings start like these
<!-- picture NAME: its words -->   the figure that the block above left open, as pictures/NAME.png
<!-- made by: CODE -->             the Markdown that a line of Python prints, unseen by the reader
"""

from __future__ import annotations

import contextlib
import io
import os
import re
import shlex
import subprocess
import sys
import tempfile
import types
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
PICTURES = ROOT / "docs" / "pictures"

_PART = re.compile(
    r"^```(?P<language>python|sh)\n(?P<code>.*?)^```$"
    r"|^(?P<mark><!-- (?P<kind>output|picture|made by) ?(?P<name>[\w-]*):? ?(?P<text>[^\n]*?) -->)"
    r"\n.*?^<!-- end -->$",
    re.MULTILINE | re.DOTALL,
)
_STYLE = {
    "figure.figsize": (5.2, 3.3),
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def refresh(page: Path) -> str:
    """The page's text, with each marked stretch made anew. Its pictures are written at once."""
    import matplotlib

    matplotlib.use("agg")
    from matplotlib import pyplot

    module = sys.modules["example"] = types.ModuleType("example")
    printed = ""

    def replace(part: re.Match[str]) -> str:
        nonlocal printed
        if part["language"]:
            pyplot.close("all")
            printed = _run(part["language"], part["code"], vars(module))
            return part[0]
        if part["kind"] == "output":
            body = f"```text\n{_chosen(printed, part['text'])}\n```"
        elif part["kind"] == "picture":
            body = _picture(pyplot, page, part["name"], part["text"])
        else:
            body = _run("python", part["text"], vars(module)).strip()
        return "\n\n".join(filter(None, [part["mark"], body, "<!-- end -->"]))

    os.environ["COLUMNS"] = "88"
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        matplotlib.rc_context(_STYLE),
    ):
        try:
            text = _PART.sub(replace, page.read_text(encoding="utf-8"))
        except Exception as error:
            error.add_note(f"This was in {page}.")
            raise
        return text.replace(f"{Path.cwd()}{os.sep}", "")


def _run(language: str, code: str, names: dict[str, object]) -> str:
    from novelties.cli.main import run

    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(out):
        if language == "python":
            exec(compile(code, "<example>", "exec", dont_inherit=True), names)
        for line in code.replace("\\\n", "").splitlines() if language == "sh" else ():
            program, *words = shlex.split(line, comments=True)
            if program == "python":
                script = [sys.executable, ROOT / words[0], *words[1:]]
                print(subprocess.check_output(script, text=True), end="")
            elif program != "novelties" or run(words) != (2 if "# refused" in line else 0):
                raise RuntimeError(f"{line} did not end as the page says:\n{out.getvalue()}")
    # These two lines depend on how warm and how busy the machine is.
    return re.sub(r"(?m)^(Compiling the fast.*|[A-Z][\w ()-]+(: \d+%|…))\n", "", out.getvalue())


def _chosen(printed: str, headings: str) -> str:
    if not printed.strip():
        raise RuntimeError("An output is asked for, but the block above printed nothing.")
    if not headings:
        return printed.strip("\n")
    blocks, chosen = printed.strip("\n").split("\n\n"), []
    for heading in headings.split("; "):
        found = [block for block in blocks if block.startswith(heading)]
        if not found:
            raise RuntimeError(f"No section starts with {heading!r} in:\n{printed}")
        chosen += found
    return "\n\n".join(dict.fromkeys(chosen))


def _picture(pyplot: types.ModuleType, page: Path, name: str, words: str) -> str:
    if not pyplot.get_fignums():
        raise RuntimeError(f"The picture {name} is asked for, but no figure is open.")
    PICTURES.mkdir(exist_ok=True)
    path = PICTURES / f"{name}.png"
    pyplot.gcf().savefig(path, dpi=130, metadata={"Software": None})
    return f"![{words}]({Path(os.path.relpath(path, page.parent)).as_posix()})"
