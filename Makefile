PYTHON ?= python3
WHICH := not thorough
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint requirements.lock
# Tests start many processes, and each would compile the whole product again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-thorough test-all test-postgresql test-postgresql-all check bench mutate lock

demo: .venv/runtime
	$(BIN)/phongdoc demo $(ARGS)

test: .venv/development
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal -m '$(WHICH)' $(ARGS)

test-thorough: .venv/development
	$(MAKE) test WHICH=thorough

# Both of the above in one run, which imports, compiles and starts servers once.
test-all: .venv/development
	$(MAKE) test WHICH=

# Repeats on PostgreSQL the tests whose result depends on the database.
test-postgresql: .venv/development
	PHONGDOC_TEST_DATABASE=postgresql $(MAKE) test WHICH=database

# Repeats every test that opens an archive, except those marked `once`.
test-postgresql-all: .venv/development
	PHONGDOC_TEST_DATABASE=postgresql $(MAKE) test WHICH=

check: .venv/development
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/development
	$(PIP) --editable '.[bench]'
	$(BIN)/python -m benchmarks $(ARGS)

mutate: .venv/development
	$(PIP) --editable '.[mutate]'
	PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 $(BIN)/mutmut run $(ARGS)
	$(BIN)/mutmut results

# Needs uv.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-header --no-annotate --quiet --output-file requirements.lock

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/runtime: pyproject.toml requirements.lock | $(BIN)/python
	$(PIP) --editable .
	touch $@

.venv/development: pyproject.toml requirements.lock | $(BIN)/python
	$(PIP) --editable '.[dev]'
	touch $@
