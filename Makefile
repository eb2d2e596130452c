# Each target makes the virtual environment and installs what it needs first.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint bench

demo: $(VENV)/.has-pvemu
	$(BIN)/pvemu demo

# Three workers even on two cores, since many tests only wait on a socket.
test: $(VENV)/.has-test $(VENV)/.has-clients
	$(BIN)/python -m compileall -q -j 0 app drivers emulator profiles sim
	$(BIN)/python -m pytest -n 3 --dist worksteal

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" .ci/typecheck
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/.has-bench
	$(BIN)/python benchmarks/run_all.py

$(VENV)/.has-pvemu: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.has-%: $(VENV)/.has-pvemu
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
