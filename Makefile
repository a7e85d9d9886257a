PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --constraint constraints.txt

.PHONY: book test lint bench lab constraints clean

book: .venv/installed  ## Execute every page once and render _build/html
	$(BIN)/python -m tools.build

test: book  ## The notebooks, then the unit tests and the browser tests
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

lint: .venv/installed  ## Style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed  ## Time the solvers against their peers
	$(INSTALL) --editable '.[bench]'
	$(BIN)/python -m benchmarks

lab: .venv/installed  ## Open the chapters as live notebooks
	PATH="$(CURDIR)/$(BIN):$$PATH" bash postBuild
	$(BIN)/jupyter lab book

constraints: .venv/installed  ## Pin the versions anew after a change to pyproject.toml
	$(BIN)/uv pip compile pyproject.toml --quiet --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --output-file constraints.txt

clean:
	rm -rf _build

.venv/installed: pyproject.toml constraints.txt
	@echo "Setting up .venv"
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	$(INSTALL) --editable '.[dev]'
	$(BIN)/python -m compileall -q epicore
	touch $@
