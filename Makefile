# Each target sets up its own environment in $(VENV). PYTHON must be 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BENCHMARKS := separation building callbacks identical networks regression models wider threads attaching hull scaling batches promptness \
	reading seasons first_run real_fleets plants

.PHONY: help run test lint test-mixed test-egret test-cplex test-slurm test-package bench clean

help: ## List what you can do
	@awk -F ':.*## ' '/^[a-z%-]+:.*## / { printf "  make %-13s %s\n", $$1, $$2 }' Makefile

run: $(VENV)/.has-run ## Solve a small example on CPLEX with our callback, then the paper's instance 1
	$(BIN)/ucsolve solve example --formulation F1-X --cuts callback
	$(BIN)/ucsolve solve ostrowski-01 --time-limit 60

test: $(VENV)/.has-test ## Run the tests
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: $(VENV)/.has-lint ## Check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test-mixed: $(VENV)/.has-test ## Check 900 instances that mix every field, 400 with scenarios, against an independent MILP; and PyPSA
	MIXED_SEEDS=0:500 $(BIN)/pytest -q -n auto --maxprocesses 4 tests/test_mixed.py
	SCENARIO_SEEDS=0:200 $(BIN)/pytest -q -n auto --maxprocesses 4 tests/stochastic/test_against_milp.py
	PYPSA_SEEDS=0:34 $(BIN)/pytest -q -n auto --maxprocesses 4 tests/formats/test_pypsa.py

test-egret: $(VENV)/.has-test $(VENV)/.has-bench ## Check the reader of Egret's files against Egret, slow instances too
	EGRET_IN_FULL=1 $(BIN)/pytest -q -n auto --maxprocesses 4 tests/formats/egret

test-cplex: $(VENV)/.has-test ## Check a licensed CPLEX at full size, and time it beside HiGHS
	$(BIN)/pytest -m licensed
	$(BIN)/python -m benchmarks.solvers

test-slurm: $(VENV)/.has-test ## Run batches on a one-node Slurm, which must be installed
	$(BIN)/pytest -m slurm

test-package: $(VENV)/.has-test ## Install the last commit in clean environments and run it
	$(BIN)/pytest -m package

bench: $(BENCHMARKS:%=bench-%) ## Run the benchmarks that need no folder of data: about four hours

bench-%: $(VENV)/.has-bench ## Run one, such as bench-identical, with ARGS as its arguments
	$(BIN)/python -m benchmarks.$* $(ARGS)

clean: ## Remove the environment and build products
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

.PRECIOUS: $(VENV)/.has-%
$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.$(if $(filter run,$*),,[$*])'
	@touch $@
