"""The reference pages, from the docstrings and the commands' own help."""

from __future__ import annotations

import dataclasses
import inspect
import pkgutil
import re
import textwrap
from collections.abc import Iterator
from functools import cache
from importlib import import_module

import typer

import novelties as nv
from manual.running import ROOT
from novelties.cli.main import app
from novelties.results.result import Result

GROUPS = {
    "Histories": "Events read save",
    "Analyses": "analyze compare individuals",
    "Single measures": "heaps zipf lift entropy intervals higher_heaps taylor richness avalanches",
    "Models": "Model Urn SemanticUrn GraphWalk YuleSimon EdgeWalk MemoryUrn TriggeringWalk "
    "SocialUrn InteractingUrns ensemble sweep",
    "Fits and forecasts": "fit forecast",
    "Pages, figures and the paper": "write_report write_figures reproduce",
    "Progress and errors": "watch InputError",
}
# Each row of the first table in these sections is a format or an export.
LISTS = {
    "document": "texts.md#formats",
    "export": "tables.md#known-exports",
}
OTHER_FORMATS = [
    ("CSV, TSV and other delimited text", "table", "file-types.md#delimited-text"),
    ("JSON and JSON Lines", "table", "file-types.md#json"),
    (
        "Parquet; a frame of pandas, Polars or Arrow",
        "table",
        "file-types.md#parquet-and-data-frames",
    ),
    ("xlsx", "table", "file-types.md#workbooks"),
    ("MediaWiki's history dumps", "wiki", "wikis.md#which-files"),
    ("one item a line, with `--format lines`", "list", "inputs.md"),
    ("events saved by `novelties`", "history", "inputs.md#saved-events"),
]
# What results hold besides other results.
PARTS = "NullTest Estimate ModelCheck Curve Spread Theory Claim"


def functions() -> None:
    listed = " ".join(GROUPS.values()).split()
    assert {*listed, "Analysis", "__version__"} == set(nv.__all__)
    for group, names in GROUPS.items():
        print(f"## {group}\n")
        for name in names.split():
            print(*_entry(name, getattr(nv, name)), sep="\n\n", end="\n\n")


def results() -> None:
    for name, kind in _result_classes().items():
        print(*_entry(name, kind, level=2, signature=False), sep="\n\n", end="\n\n")


def commands() -> None:
    found = typer.main.get_command(app).commands
    rows = {name: [_flag(one) for one in command.params] for name, command in found.items()}
    shared = [row for row in rows["inspect"] if row in rows["convert"] and row in rows["analyze"]]
    shared = [row for row in shared if row[0].startswith("`--")]
    for name, command in found.items():
        own = [row for row in rows[name] if row not in shared or not set(shared) <= set(rows[name])]
        print(
            f"## `{name}`\n\n{inspect.cleandoc(command.help)}\n\n{_table(('flag', 'does'), own)}\n"
        )
        if len(own) < len(rows[name]):
            print("It also takes the [flags for reading](#flags-for-reading).\n")
    print(f"## Flags for reading\n\n{_table(('flag', 'does'), shared)}")


def formats() -> None:
    rows = list(OTHER_FORMATS)
    for kind, link in LISTS.items():
        page, anchor = link.split("#")
        sections = (ROOT / "docs" / page).read_text(encoding="utf-8").split("\n## ")
        (section,) = (
            s for s in sections if s.partition("\n")[0].lower() == anchor.replace("-", " ")
        )
        table = next(part for part in section.split("\n\n") if part.startswith("|"))
        rows += [(name, kind, link) for name in re.findall(r"(?m)^\| (.*?) \|", table)[1:]]
    print(_table(("source", "kind"), [(name, f"[{kind}]({link})") for name, kind, link in rows]))


def _flag(one) -> tuple[str, str]:
    if not one.opts[0].startswith("-"):
        return f"`{one.metavar}`", one.help or ""
    value = "" if one.is_flag else f" {one.metavar}"
    names = " or ".join(f"`{name}{value}`" for name in (*one.opts, *one.secondary_opts))
    shown = one.default not in (None, False, 0) and not one.is_flag
    return names.replace("|", "/"), f"{one.help}{f' Default: {one.default}.' * shown}"


@cache
def _result_classes() -> dict[str, type]:
    found = {}
    for module in pkgutil.walk_packages(nv.__path__, "novelties."):
        if not module.name.startswith(("novelties.cli", "novelties.readers", "novelties.__")):
            for name, kind in vars(import_module(module.name)).items():
                own = inspect.isclass(kind) and kind.__module__ == module.name
                if own and (issubclass(kind, Result) or name in PARTS.split()):
                    found[name] = kind
    return {"Result": Result} | dict(sorted(found.items()))


def _entry(name: str, thing, level: int = 3, signature: bool = True) -> Iterator[str]:
    yield f"{'#' * level} `{name}`"
    if signature and not (inspect.isclass(thing) and issubclass(thing, Exception)):
        yield f"```text\n{_signature(f'nv.{name}', thing)}\n```"
    text = inspect.cleandoc(thing.__doc__)
    for paragraph in re.split(r"\n\n(?! {8})", text):  # a method stays with its class
        heading, _, body = paragraph.partition(":\n")
        if heading in ("Args", "Attributes"):
            entries = (
                entry.split(": ", 1) for entry in re.split(r"\n(?=\S)", textwrap.dedent(body))
            )
            rows = [
                (re.sub(r"[*\w]+", r"`\g<0>`", keys), " ".join(t.split())) for keys, t in entries
            ]
            yield _table(("argument" if heading == "Args" else "attribute", "meaning"), rows)
        elif paragraph.startswith(("    ", ">>>")):
            yield f"```text\n{textwrap.dedent(paragraph)}\n```"
        else:
            yield paragraph
    if inspect.isclass(thing):
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        unnamed = [f.name for f in fields if not re.search(rf"\b{f.name}\b", text)]
        if not signature and (unnamed := [f"`{key}`" for key in unnamed if key[0] != "_"]):
            yield f"It also has {', '.join(unnamed)}."
        if rows := list(_members(thing)):
            yield _table(("member", "gives"), rows)
    elif (returned := thing.__annotations__.get("return")) in _result_classes():
        yield f"Returns: [`{returned}`](results.md#{returned.lower()})."


def _members(kind: type) -> Iterator[tuple[str, str]]:
    for name, member in vars(kind).items():
        function = getattr(member, "fget", getattr(member, "func", member))
        if name[0] != "_" and inspect.isfunction(function) and function.__doc__:
            call = _signature(name, function, width=999) if function is member else name
            yield f"`{call}`", " ".join(function.__doc__.split())


def _signature(name: str, thing, width: int = 84) -> str:
    parameters = [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    return "\n    ".join(textwrap.wrap(f"{name}{bare}", width, break_long_words=False))


def _table(header: tuple[str, str], rows) -> str:
    lines = [header, ("---", "---"), *([cell.replace("|", "\\|") for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
