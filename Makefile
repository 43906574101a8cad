PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST_TESTS := tests/solvers/compiled tests/cli tests/io tests/reports tests/dashboard tests/experiments/test_statistics.py
IN_PARALLEL := --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: compile run test test-all test-lowest lint benchmark

run: compile
	@echo "Starting the dashboard. Ctrl-C stops it."
	$(BIN)/eua dashboard $(ARGS)

test: $(VENV)/.installed-test compile
	$(BIN)/pytest $(IN_PARALLEL) -m "not slow" $(ARGS)

test-all: $(VENV)/.installed-test compile
	$(BIN)/pytest $(IN_PARALLEL) $(ARGS)

test-lowest: $(VENV)-lowest/.installed
	$(VENV)-lowest/bin/python -m eua.solvers.compiled
	$(VENV)-lowest/bin/pytest $(IN_PARALLEL) -m "not slow" $(LOWEST_TESTS) $(ARGS)

lint: $(VENV)/.installed-lint node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npx eslint --max-warnings 0

# OR-Tools pins its own versions of shared libraries, so it gets an environment of its own.
benchmark: compile $(VENV)-peer/.installed
	$(BIN)/python -m benchmarks.cases --peer-python $(VENV)-peer/bin/python $(ARGS)

$(VENV)/.installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.12")'
	@echo "Setting up $(VENV): installing the libraries takes a minute or two, and happens once."
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --editable .
	touch $@

# Does nothing unless the kernels or Numba have changed.
compile: $(VENV)/.installed
	$(BIN)/python -m eua.solvers.compiled

$(VENV)/.installed-%: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@

node_modules/.installed: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	touch $@

$(VENV)-lowest/.installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv $(VENV)-lowest
	sed 's/>=/==/; s/,.*//' requirements.txt > $(VENV)-lowest/pins.txt
	$(VENV)-lowest/bin/pip install --quiet --requirement $(VENV)-lowest/pins.txt --editable . hypothesis odfpy pytest pytest-xdist
	touch $@

$(VENV)-peer/.installed: benchmarks/requirements.txt
	$(PYTHON) -m venv $(VENV)-peer
	$(VENV)-peer/bin/pip install --quiet --requirement $<
	touch $@
