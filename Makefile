PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
FUZZ_SECONDS ?= 60
LOWEST := $(VENV)-lowest
IN_PARALLEL := --numprocesses auto --maxprocesses 4 --dist worksteal

# These call each library in requirements.txt, and leave the long searches to `make test`.
LOWEST_TESTS := tests/solvers/compiled/test_kernels.py tests/cli tests/io tests/reports \
	tests/dashboard/test_pages.py tests/dashboard/test_streamlit_internals.py \
	tests/experiments/test_statistics.py

# The command that installs into an environment: its own pip, or the quicker uv if UV names one.
install = $(if $(UV),$(UV) pip install --quiet --python $(1)/bin/python,$(1)/bin/pip install)

.PHONY: run test test-all test-lowest fuzz lint docs benchmark compile compile-lowest

run: compile
	@echo "Starting the dashboard. Ctrl-C stops it."
	$(BIN)/eua dashboard $(ARGS)

test: $(VENV)/.installed-test compile
	$(BIN)/pytest $(IN_PARALLEL) -m "not slow" $(ARGS)

test-all: $(VENV)/.installed-test compile
	$(BIN)/pytest $(IN_PARALLEL) $(ARGS)

test-lowest: compile-lowest
	$(LOWEST)/bin/pytest $(IN_PARALLEL) -m "not slow" $(LOWEST_TESTS) $(ARGS)

fuzz: $(VENV)/.installed-test
	$(BIN)/python -m tests.fuzz --seconds $(FUZZ_SECONDS) $(ARGS)

lint: $(VENV)/.installed-lint node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npx eslint --max-warnings 0

docs: $(VENV)/.installed-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict $(ARGS)

# OR-Tools pins its own versions of shared libraries, so it gets an environment of its own.
benchmark: compile $(VENV)-peer/.installed
	$(BIN)/python -m benchmarks.cases --peer-python $(VENV)-peer/bin/python $(ARGS)

# These do nothing unless the kernels or Numba have changed.
compile: $(VENV)/.installed
	$(BIN)/python -m eua.solvers.compiled

compile-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/python -m eua.solvers.compiled

# Two releases of Numba on one Python would overwrite each other's cache.
test-lowest compile-lowest: export NUMBA_CACHE_DIR := $(abspath $(LOWEST))/numba

$(VENV)/.installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.12")'
	@echo "Setting up $(VENV): installing the libraries takes a minute or two, and happens once."
	$(PYTHON) -m venv $(VENV)
	$(call install,$(VENV)) --editable .
	touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(call install,$(VENV)) --quiet --editable '.[$*]'
	touch $@

node_modules/.installed: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	touch $@

# Each `name>=lowest,<cap; marker` is pinned as `name==lowest; marker`.
$(LOWEST)/.installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv $(LOWEST)
	sed 's/>=/==/; s/,<[0-9.]*//' requirements.txt > $(LOWEST)/pins.txt
	$(call install,$(LOWEST)) --quiet --requirement $(LOWEST)/pins.txt --editable . hypothesis odfpy pytest pytest-xdist
	touch $@

$(VENV)-peer/.installed: benchmarks/requirements.txt
	$(PYTHON) -m venv $(VENV)-peer
	$(call install,$(VENV)-peer) --quiet --requirement $<
	touch $@
