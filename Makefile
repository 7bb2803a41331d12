PYTHON ?= python3
SCRIPTS := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
BIN := .venv/$(SCRIPTS)
# The folder with the real fleets' records, and the commit that this checkout is set beside.
REAL ?= ../shared/real
AGAINST ?= 7b83c30
QUICK := tests/relmodels tests/test_layout.py tests/test_public_surface.py

# Without cached bytecode, each of the tests' commands would compile the project again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-quick lowest lint docs peers intervals planning record scale nrc compare lock

demo: .venv/product
	$(BIN)/relmodels demo --home demo-home

test: .venv/installed
	$(BIN)/python -m pytest -n 2 --dist loadgroup

# The library, the layout and the list of public names.
test-quick: .venv/installed
	$(BIN)/python -m pytest -n 2 --dist loadgroup $(QUICK)

# A refit on the lowest versions that pyproject.toml allows, against one on the locked ones.
lowest: .venv/installed .venv-lowest/installed
	$(BIN)/python -m benchmarks.lowest_versions .venv-lowest/$(SCRIPTS)/python

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites the pages that are generated from the code.
docs: .venv/installed
	$(BIN)/python -m docs.generate

peers: .venv-peers/installed
	.venv-peers/$(SCRIPTS)/python -m benchmarks.peers

intervals: .venv/installed
	$(BIN)/python -m benchmarks.coverage

planning: .venv/installed
	$(BIN)/python -m benchmarks.planning --real $(REAL) --units 7000

record: .venv/installed
	$(BIN)/python -m benchmarks.record $(REAL)

scale: .venv/installed
	$(BIN)/python -m benchmarks.whole_job --against $(AGAINST) --demo --units 7000 --vintages 24

nrc: .venv/installed
	$(BIN)/python -m benchmarks.whole_job --against $(AGAINST) --extracts $(REAL)/nrc-monthly

compare: .venv/installed
	$(BIN)/python -m benchmarks.released_tests $(AGAINST)
	$(BIN)/python -m benchmarks.same_results $(AGAINST) . $(addprefix $(REAL)/,nrc-monthly ons ercot)

# Needs uv on the PATH.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock
	uv pip compile pyproject.toml --resolution lowest-direct --upgrade --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements-lowest.lock

# pip compiles on one core, and compileall on all. Some packages ship files that do not compile.
COMPILE := $(BIN)/python -W ignore -m compileall -qq -j 0 -x '[/\\](tests?|plotly|sphinx\w*|IPython|jedi|debugpy|nb\w+|docutils|mypy)[/\\]' .venv || true

# The product alone, at the locked versions.
.venv/product: pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --constraint requirements.lock --editable .
	$(COMPILE)
	touch $@

.venv/installed: pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --no-deps --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(COMPILE)
	touch $@ .venv/product

.venv-lowest/installed: requirements-lowest.lock | .venv/installed
	$(PYTHON) -m venv --clear --without-pip .venv-lowest
	$(BIN)/python -m pip --python .venv-lowest install --quiet --no-compile --no-deps --requirement $<
	touch $@

.venv-peers/installed: benchmarks/peers-requirements.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/$(SCRIPTS)/python -m pip install --quiet --requirement $<
	touch $@
