# Every target creates the virtual environment and installs what it needs.
PYTHON ?= python3
VENV ?= .venv
PEERS := .venv-peers
OLDEST ?= .venv-oldest
export PATH := $(abspath $(VENV))/bin:$(PATH)
RUN := $(VENV)/bin/python
IN_PARALLEL := -n auto --maxprocesses 4 --dist loadfile

.PHONY: demo test check test-library test-oldest lab export docs bench assignments grade

demo: $(VENV)/.has-base
	$(RUN) tools/demo.py build/demo.png

test: $(VENV)/.has-test
	$(RUN) tools/check_exports.py
	$(RUN) -m ruff check
	$(RUN) -m ruff format --check
	$(RUN) -m mypy
	$(VENV)/bin/nbdev-test
	$(MAKE) docs
	$(RUN) -m pytest -q $(IN_PARALLEL)

# The quick loop, for one notebook: make check NB=nbs/engine/03_descent.ipynb
# It formats, exports, lints and runs the notebook. TESTS=tests/test_transport.py adds those tests.
check: $(VENV)/.has-test
	$(if $(NB),,$(error name the notebook: make check NB=nbs/engine/03_descent.ipynb))
	$(RUN) -m ruff format --quiet $(NB)
	$(VENV)/bin/nbdev-clean --fname $(NB)
	$(RUN) tools/export.py  # all of them, since two notebooks may share a module
	$(RUN) -m ruff check $(NB)
	$(VENV)/bin/nbdev-test $(NB) --n-workers 0
	$(if $(TESTS),$(RUN) -m pytest -q $(TESTS))

# The library's tests alone. For another Python: make test-library PYTHON=python3.13 VENV=.venv-3.13
test-library: $(VENV)/.has-library
	$(RUN) -m pytest -q $(IN_PARALLEL) --library $(ARGS)

# The library's tests on the lowest versions that settings.ini allows, with machine code kept apart.
test-oldest: $(OLDEST)/.ready
	NUMBA_CACHE_DIR=$(abspath $(OLDEST))/numba $(OLDEST)/bin/python -m pytest -q \
		$(IN_PARALLEL) --library $(ARGS)

lab: $(VENV)/.has-lab
	$(VENV)/bin/jupyter lab --notebook-dir . nbs/index.ipynb

export: $(VENV)/.has-test
	$(RUN) -m ruff format --quiet
	$(VENV)/bin/nbdev-clean
	$(RUN) tools/export.py

docs: $(VENV)/.has-docs
	$(RUN) tools/build_site.py

bench: $(VENV)/.has-test $(PEERS)/.ready
	$(RUN) -m benchmarks --peers $(PEERS)/bin/python $(GRAPHS) $(ARGS)

assignments: $(VENV)/.has-course
	$(RUN) -m course release $(ARGS)

grade: $(VENV)/.has-course
	$(if $(SUBMISSIONS),,$(error name the folder: make grade SUBMISSIONS=folder))
	$(RUN) -m course grade "$(SUBMISSIONS)" $(ARGS)

$(RUN):
	$(PYTHON) -m venv $(VENV)

EXTRAS_test := [test,dask,docs,course]
EXTRAS_library := [test,dask]
EXTRAS_lab := [lab,dask]
EXTRAS_docs := [docs]
EXTRAS_course := [course]

$(VENV)/.has-%: settings.ini setup.py pyproject.toml | $(RUN)
	$(RUN) -m pip install --quiet --editable ".$(EXTRAS_$*)"
	@touch $@

LOWER_BOUNDS = $(shell sed -nE 's/^(requirements|dask) = //p' settings.ini)

# Recent pyarrow needs numpy 2 without telling pip, and recent pydot a recent networkx.
$(OLDEST)/.ready: settings.ini setup.py pyproject.toml
	$(PYTHON) -m venv $(OLDEST)
	$(OLDEST)/bin/python -m pip install --quiet --editable ".[test,dask]" "pyarrow<22" "pydot<3" \
		$(foreach bound,$(LOWER_BOUNDS),"$(subst >=,==,$(bound))")
	@touch $@

# The peers pin older versions of scipy, so they live apart.
$(PEERS)/.ready: benchmarks/requirements.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install --quiet --requirement $<
	@touch $@
