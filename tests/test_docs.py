"""`make docs` runs the manual's examples. These tests hold its tools, and what it must list."""

import re
import runpy
from pathlib import Path

import pytest
import typer

import novelties as nv
from manual import formulas, running
from manual.__main__ import words
from novelties.cli.main import app

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path.read_text(encoding="utf-8") for path in running.PAGES}
COMMANDS = typer.main.get_command(app).commands


def test_a_stale_output_is_written_anew(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "88")
    page = tmp_path / "page.md"
    code = "```python\nprint('A\\n  1\\n\\nB\\n  2')\n```\n"
    page.write_text(f"{code}<!-- output: B -->\nstale\n<!-- end -->\nkept\n")
    fresh = f"{code}<!-- output: B -->\n\n```text\nB\n  2\n```\n\n<!-- end -->\nkept\n"
    assert running.refresh(page) == fresh
    assert words(fresh) == words(fresh.replace("2", "1,234.5")) != words(page.read_text())


@pytest.mark.parametrize("line", ["novelties analyze absent.txt", "novelties --version # refused"])
def test_a_command_that_ends_otherwise_stops_the_build(tmp_path, monkeypatch, line):
    monkeypatch.setenv("COLUMNS", "88")
    (tmp_path / "page.md").write_text(f"```sh\n{line}\n```\n")
    with pytest.raises(RuntimeError, match="did not end as the page says"):
        running.refresh(tmp_path / "page.md")


def test_formulas_become_mathml_or_stop_the_build():
    assert "<msup>" in formulas.on_page_content(r'<span class="arithmatex">\(N^2 &lt; 1\)</span>')
    with pytest.raises(ValueError, match="cannot be typeset"):
        formulas.on_page_content(r'<div class="arithmatex">\[\nosuch\]</div>')


def test_the_commands_shown_exist_with_their_flags():
    shown = re.findall(r"(?m)^\w*\$ novelties (\w+)(.*)", "".join(PAGES.values()))
    assert shown
    for name, rest in shown:
        flags = {flag for p in COMMANDS[name].params for flag in (*p.opts, *p.secondary_opts)}
        assert set(re.findall(r"(?<= )--[\w-]+", rest)) <= flags, name


def test_every_public_name_command_and_json_key_is_in_the_manual():
    document = nv.analyze(nv.Events(list("abab"), users=list("uuvv")), per_user=1).to_dict()
    reference = PAGES["api.md"] + PAGES["results.md"]
    assert [n for n in nv.__all__ if f"# `{n}`" not in reference] == ["__version__"]
    assert [name for name in COMMANDS if f"## `{name}`" not in PAGES["commands.md"]] == []
    assert [key for key in document if f"`{key}`" not in PAGES["json.md"]] == []


@pytest.mark.slow
def test_the_example_script_shows_what_it_says(capsys):
    runpy.run_path(ROOT / "examples/triggering_or_ageing.py")
    found = re.findall(r"(\d+) fail the local null and (\d+)", capsys.readouterr().out)
    (local, ageing), (_, semantics) = (map(int, pair) for pair in found)
    assert ageing <= 2 < 9 <= min(local, semantics)
