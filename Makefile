PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test quick lint

demo: $(VENV)/.installed
	$(BIN)/petrojax tune examples/lsu_vertical.csv --model drift-flux -o out/demo

test: $(VENV)/.installed-test
	$(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist loadfile

quick: $(VENV)/.installed-test
	$(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist loadfile -m quick

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "petrojax needs Python 3.11 or later: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing petrojax into $(VENV). The first time, this takes a minute or two."
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable ".[$*]"
	@touch $@
