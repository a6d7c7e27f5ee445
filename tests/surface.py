"""What programs can rely on: names, arguments, attributes, flags and JSON keys, one fact a line.

To record a release, run this file with that release installed, and keep what it prints in
tests/samples as surface-COMMIT.txt.
"""

import inspect
import json
import tempfile
from dataclasses import is_dataclass
from pathlib import Path

import numpy as np
import typer

import novelties as nv
from novelties.cli.main import app

# Their keys are names from the data.
_BY_NAME = ("users", "histories")


def facts():
    results = _results()
    found = {*_names(), *_flags()}
    for verb, result in results.items():
        found |= {
            *_attributes(verb, result),
            *_keys(verb, json.loads(json.dumps(result.to_dict()))),
        }
    return sorted(found)


def _names():
    for name in set(nv.__all__) - {"__version__"}:
        thing = getattr(nv, name)
        yield f"name {name}"
        if isinstance(thing, type) and issubclass(thing, Exception):
            yield from (f"base {name} {base.__name__}" for base in thing.__mro__)
            continue
        yield from _arguments(name, thing)
        for key in dir(thing) if isinstance(thing, type) else ():
            if not key.startswith("_"):
                yield f"attribute {name}.{key}"
                if inspect.isfunction(method := getattr(thing, key)):
                    yield from _arguments(f"{name}.{key}", method)


def _arguments(name, function):
    parameters = inspect.signature(function).parameters.values()
    for place, one in enumerate(parameters):
        yield f"argument {name} {one.name}"
        if one.kind == one.POSITIONAL_OR_KEYWORD:
            yield f"position {name} {one.name} {place}"
        if one.default is not one.empty:
            yield f"default {name} {one.name} {one.default!r}"
    variable = (inspect.Parameter.VAR_KEYWORD, inspect.Parameter.VAR_POSITIONAL)
    needed = [p.name for p in parameters if p.default is p.empty and p.kind not in variable]
    yield f"needs {name} {needed}"


def _flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"needs command {name} {[p.name for p in command.params if p.required]}"
        for one in command.params:
            kind = "switch" if getattr(one, "is_flag", False) else "valued"
            yield from (f"flag {name} {flag} {kind}" for flag in (*one.opts, *one.secondary_opts))


def _attributes(path, value):
    if is_dataclass(value):
        for key in dir(value):
            if not key.startswith("_"):
                yield f"attribute {path}.{key}"
                if key != "model":
                    yield from _attributes(f"{path}.{key}", getattr(value, key))
    elif isinstance(value, dict) and not path.endswith(_BY_NAME):
        for key, entry in value.items():
            yield from _attributes(f"{path}[{key}]", entry)


def _keys(path, value):
    if isinstance(value, list):
        for entry in value[:1]:
            yield from _keys(f"{path}[]", entry)
    elif isinstance(value, dict) and not path.endswith(_BY_NAME):
        for key, entry in value.items():
            yield f"key {path}.{key}"
            yield from _keys(f"{path}.{key}", entry)


def _results():
    rng = np.random.default_rng(0)
    songs = rng.zipf(1.4, 1500)
    rows = (f"{t},u{rng.integers(6)},a{song % 40},s{song}" for t, song in enumerate(songs, 10**9))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "plays.csv").write_text(
            "\n".join(["time,user,artist,track", *rows])
        )
        events = nv.read(path)
    return {
        "analyze": nv.analyze(events, shuffles=19, per_user=1, orders=2, rng=0),
        "compare": nv.compare(events.by_user(), shuffles=0, rng=0),
        "fit": nv.fit(events, check=True, runs=19, rng=0),
        "forecast": nv.forecast(events),
        "ensemble": nv.ensemble(nv.Urn(rho=4, nu=2), 500, runs=2, rng=0),
        "sweep": nv.sweep(nv.Urn, 500, runs=2, rng=0, rho=4, nu=[2, 3]),
    }


if __name__ == "__main__":
    import sys

    homes = [
        f"home {name} {module}"
        for name in set(nv.__all__) - {"__version__"}
        for module in {getattr(nv, name).__module__, f"novelties.{nv._HOMES[name]}"}
    ]
    sys.stdout.write("\n".join([*sorted(homes), *facts()]) + "\n")
