PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin

.PHONY: demo test test-fast golden lint docs pictures benchmarks pins

demo: .venv/installed
	$(BIN)/onwing demo demo-site
	@echo "To use the onwing command yourself: source $(BIN)/activate"

# Three processes fill two cores, since the tests of the schedule and the browser mostly wait.
test: .venv/installed-dev
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder

test-fast: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile tests/unit

# Only in a commit that says which result changed and why.
golden: .venv/installed-dev
	$(BIN)/python -m tests.golden.results

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites the generated tables, and builds the manual in build/manual. To read it: .venv/bin/mkdocs serve
docs: .venv/installed-dev
	$(BIN)/python -m docs.scripts.tables
	$(BIN)/mkdocs build

pictures: .venv/installed-dev
	$(BIN)/python -m docs.scripts.pictures

# Every figure in the docs, in about an hour. Some of them: make benchmarks ONLY="fitting commands"
benchmarks: .venv/installed-benchmarks
	$(BIN)/python -m benchmarks $(ONLY)

# Needs uv. Run it after changing the dependencies in pyproject.toml.
pins:
	uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml -o requirements.txt
	uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml --extra dev -c requirements.txt -o requirements-dev.txt
	uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml --extra benchmarks -c requirements-dev.txt -o requirements-benchmarks.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: requirements.txt pyproject.toml | $(BIN)/python
	@echo "Installing into .venv, which takes a few minutes the first time."
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@

.venv/installed-dev: requirements-dev.txt .venv/installed
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@

.venv/installed-benchmarks: requirements-benchmarks.txt .venv/installed-dev
	$(BIN)/python -m pip install --quiet -r requirements-benchmarks.txt
	touch $@
