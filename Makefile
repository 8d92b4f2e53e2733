PYTHON ?= python3
BIN := .venv/bin
TESTS ?= tests
PACKAGE := --editable ".[train,cluster,docs,dev]"

.PHONY: install demo test docs tutorial test-clients test-oldest test-3.13 results benchmarks

# $(call environment,FOLDER,PYTHON,CONSTRAINTS,MORE PACKAGES)
define environment
	@$(2) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
		echo "This needs Python 3.11 or later, and $(2) is $$($(2) --version 2>&1)." >&2; \
		echo "Name another, as in: make $(MAKECMDGOALS) PYTHON=python3.11" >&2; exit 1; }
	$(2) -m venv $(1)
	$(1)/bin/pip install --quiet --constraint $(3) torch
	$(1)/bin/pip install --quiet --constraint $(3) $(PACKAGE) $(4)
endef

install: .venv/installed

.venv/installed: setup.cfg constraints.txt
	$(call environment,.venv,$(PYTHON),constraints.txt)
	$(BIN)/interdict compile
	touch $@

# A second call finds the run finished, and only compares again.
demo: install
	$(BIN)/interdict train --generator layered --budget 5 --horizon 10 --preset ppo --jobs 0 --out runs/demo --resume
	$(BIN)/interdict evaluate --generator layered --budget 5 --horizon 10 --count 300 --jobs 0 \
		--evaders greedy,algorithm1,rollout:depth=9,rollout,runs/demo --report runs/demo/report.html --overwrite

# Kernels that an edit has outdated are compiled first, on all cores.
test: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/interdict compile
	$(BIN)/pytest --numprocesses 2 --dist loadfile

# Writes build/site/index.html, and fails on a broken link.
docs: install
	$(BIN)/mkdocs build

# Renews the outputs that are saved in the notebook.
tutorial: install
	rm -rf docs/runs
	$(BIN)/jupyter execute --inplace docs/tutorial.ipynb

# Each of the next three has its own environment, under build/.
# TorchRL, Tianshou, skrl, PyTorch Geometric, Minari and a notebook.
# Tianshou needs an older pandas and, through virtualenv, an older filelock.
test-clients:
	mkdir -p build && grep -vE '^(pandas|filelock)==' constraints.txt > build/clients.txt
	$(call environment,build/clients,$(PYTHON),build/clients.txt,--requirement tests/clients/requirements.txt)
	build/clients/bin/pytest tests/clients

# Every dependency at the lower bound that setup.cfg gives it.
test-oldest:
	mkdir -p build && sed -n 's/^  *\([a-z0-9-]*\)>=\([0-9.]*\).*/\1==\2/p' setup.cfg > build/oldest.txt
	$(call environment,build/oldest,$(PYTHON),build/oldest.txt)
	build/oldest/bin/interdict compile
	build/oldest/bin/pytest $(TESTS)

test-3.13: PYTHON = python3.13
test-3.13:
	$(call environment,build/3.13,$(PYTHON),constraints.txt)
	build/3.13/bin/interdict compile
	build/3.13/bin/pytest $(TESTS)

results: install
	$(BIN)/python -m benchmarks --write results

benchmarks: install
	$(BIN)/python -m benchmarks --write speed
