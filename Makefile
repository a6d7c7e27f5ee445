PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow lint docs bench mutate

demo: .venv/runs
	$(BIN)/novelties demo

test: .venv/develops
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow"

test-slow: .venv/develops
	$(BIN)/pytest -n 2 --dist worksteal -m slow

lint: .venv/develops
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/develops
	$(BIN)/python -m manual $(CHECK)
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

bench: .venv/develops
	$(BIN)/python -m benchmarks

# Not part of CI. FILES and TESTS narrow it down.
mutate: .venv/mutates
	$(BIN)/python -m tests.mutate $(FILES) --tests $(TESTS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/runs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/develops: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/runs

.venv/mutates: .venv/develops
	$(BIN)/python -m pip install --quiet --editable ".[dev,mutate]"
	touch $@
