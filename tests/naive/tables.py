"""Slow, obvious twins of the kernels that read tables."""

import json
import re


def split(text, separator, width, quoted=True, witness=None):
    """The rows of delimited text that are neither empty nor too long, padded to `width`."""
    end = rf"{re.escape(separator)}|\r\n|\r|\n"
    rows, at = [], 0
    while at < len(text):
        row, line_start = [], at
        while True:
            at += len(re.match(" *", text[at:])[0])
            field = re.match(rf'"((?:[^"]|"")*+)" *({end})', text[at:]) if quoted else None
            if field and witness is not None and re.search("[\r\n]", field[1]):
                stop = re.compile(r"[\r\n]").search(text, at + field.end(1)).start()
                if _are_rows(text[line_start:stop], separator, width, witness):
                    field = None
            if field:
                row.append(field[1].replace('""', '"'))
                if breaks := list(re.finditer("[\r\n]", field[1])):
                    line_start = at + field.start(1) + breaks[-1].end()
            else:
                field = re.match(rf"(.*?)({end})", text[at:])
                row.append(field[1])
            at += field.end()
            if field[2] != separator:
                break
        if any(row) and not any(row[width:]):
            rows.append([cell.replace("\0", "") for cell in [*row, *[""] * width][:width]])
    return rows


def _are_rows(text, separator, width, witness):
    lines = [line.split(separator) for line in re.split(r"\r\n|\r|\n", text) if line]
    times = [cells[witness].encode() for cells in lines if len(cells) == width]
    rows = sum(3 * len(re.findall(rb"[0-9]", time)) >= len(time) > 0 for time in times)
    return rows >= 2 and 2 * rows >= len(lines)


def records(text, path):
    """The objects to which `path` leads through any lists, with numbers as text."""

    def find(value, path):
        if isinstance(value, list):
            return [record for member in value for record in find(member, path)]
        if not isinstance(value, dict):
            return []
        return find(value.get(path[0]), path[1:]) if path else [value]

    return find(json.loads(text, parse_int=str, parse_float=str), path)


def by_time(times):
    return sorted(range(len(times)), key=lambda row: times[row])
