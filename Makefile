PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow test-floors lint docs bench mutate

demo: .venv/runs
	$(BIN)/novelties demo

test: .venv/develops
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow"

test-slow: .venv/develops
	$(BIN)/pytest -n 2 --dist worksteal -m slow

# On the oldest releases that pyproject.toml allows: what leans most on each dependency.
FLOORS := .venv/floors
FLOOR_TESTS ?= tests/test_storage.py tests/test_events_as_data.py tests/cli/test_commands.py \
	tests/cli/test_inspect.py tests/support/test_jit.py tests/readers/opening \
	tests/readers/tables/test_tags.py tests/readers/tables/formats/test_workbooks.py \
	tests/readers/text/test_documents.py

test-floors: $(FLOORS)/installed
	NUMBA_CACHE_DIR=$(abspath $(FLOORS))/kernels $(FLOORS)/bin/pytest -n 2 --dist worksteal \
		-m "not slow" $(FLOOR_TESTS)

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

$(FLOORS)/installed: pyproject.toml tests/floors.py | $(BIN)/python
	$(PYTHON) -m venv --clear $(FLOORS)
	$(PYTHON) tests/floors.py > $(FLOORS)/pins.txt
	$(FLOORS)/bin/python -m pip install --quiet --no-compile --requirement $(FLOORS)/pins.txt \
		--editable . hypothesis pandas pytest pytest-xdist xlsxwriter
	touch $@
