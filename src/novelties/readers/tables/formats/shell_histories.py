"""The dated histories of zsh, bash and fish, one row a command."""

from __future__ import annotations

import re
from collections.abc import Iterator

from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.tables.formats import records
from novelties.readers.tables.formats.records import Record
from novelties.readers.tables.table import Table

SOURCE = "shell history"

# The line that opens an entry. The lines after it go on with the command, or date it in fish.
_ZSH = re.compile(r": ?(?P<time>\d{9,10}):\d+;(?P<command>.*)")
_BASH = re.compile(r"#(?P<time>\d{9,10})(?P<command>)$")
_FISH = re.compile(r"- cmd: (?P<command>.*)(?P<time>)")
_PROGRAM = re.compile(r"""[\s(]*+(?:\w++=(?:"[^"]*+"|'[^']*+'|\S)*+\s++)*([^\s;|&<>()\\]+)""")
_ESCAPED_BY_ZSH = re.compile(rb"\x83(.)")


def recognise(source: Source, options: Options) -> bool:
    return _style(source, options) is not None


def open_table(source: Source, options: Options) -> Table:
    style = _style(source, options) or _ZSH
    chunks = records.log_chunks(source, options, _unescaped if style is _ZSH else bytes)
    commands = _commands(records.lines_of(chunks), style)
    table = records.open_records(commands, "text", [], ("time", "program", "command"))
    table.source = SOURCE
    return table


def _style(source: Source, options: Options) -> re.Pattern[str] | None:
    first = records.log_start(source, options).partition("\n")[0]
    return next((style for style in (_ZSH, _BASH, _FISH) if style.match(first)), None)


def _unescaped(data: bytes) -> bytes:
    return _ESCAPED_BY_ZSH.sub(lambda pair: bytes([pair[1][0] ^ 32]), data)


def _commands(lines: Iterator[str], style: re.Pattern[str]) -> Iterator[Record]:
    time = ""
    held: list[str] = []
    for line in lines:
        if found := style.match(line):
            if held:
                yield _command(time, held)
            time, held = found["time"], [found["command"]]
        elif style is _FISH:
            time = line[8:] if line.startswith("  when: ") else time
        elif style is _ZSH and held and line and not held[-1].endswith("\\"):
            yield _command(time, held)
            time, held = "", [line]  # written while the option that dates them was off
        elif line:
            held.append(line)
    if held:
        yield _command(time, held)


def _command(time: str, lines: list[str]) -> Record:
    command = "\n".join(line.removesuffix("\\") for line in lines).strip()
    program = _PROGRAM.match(command[:1000])
    return {"time": time, "program": program[1] if program else command[:1000], "command": command}
