PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test soak lint bench docs screenshot samples clean

demo: .venv/installed
	@$(BIN)/tierbook demo --folder demo

test: .venv/installed-dev
	$(BIN)/pytest -n auto -ra

# The firm's year, seeds 1 to 200. `make soak SOAK="--first 201 --seeds 50"` plays others.
soak: .venv/installed-dev
	$(BIN)/python -m tests.year soak $(SOAK)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# About an hour. `make bench BENCH=--quick` leaves out the million.
bench: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[bench]'
	$(BIN)/python -m benchmarks $(BENCH)

# The manual's rule tables and chart, from the tables that the program runs on.
docs: .venv/installed
	$(BIN)/python -m docs.generate

screenshot: .venv/installed
	$(BIN)/python -m docs.screenshot

samples: .venv/installed
	$(BIN)/python -m sample_data.story sample_data/firm

clean:
	rm -rf .venv demo dist .mypy_cache .ruff_cache .pytest_cache .import_linter_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Tierbook needs Python 3.11 or later. Name one with: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	@touch $@ .venv/installed
