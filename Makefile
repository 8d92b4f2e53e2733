PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test results benchmarks

install: .venv/installed

.venv/installed: setup.cfg constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt torch
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[train,cluster,dev]"
	touch $@

# A second call finds the run finished, and only compares again.
demo: install
	$(BIN)/interdict train --generator layered --budget 5 --horizon 10 --imitation-steps 8000 --steps 4000 \
		--interval 2000 --validation-games 50 --out runs/demo --resume
	$(BIN)/interdict evaluate --generator layered --budget 5 --horizon 10 --count 60 --jobs 0 \
		--evaders greedy,algorithm1,runs/demo,pretrained,beam --report runs/demo/report.html --overwrite

# The games compile the solvers once, before the test processes would each do so.
test: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -c "import interdiction_gym as ig; ig.evaluate(['example1'], ['greedy', 'beam', 'pretrained'])"
	$(BIN)/pytest --numprocesses 2 --dist loadfile

results: install
	$(BIN)/python -m benchmarks --write results

benchmarks: install
	$(BIN)/python -m benchmarks --write speed
