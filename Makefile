# Each target makes its own virtual environment in .venv; nothing is installed elsewhere.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint docs surface

demo: .venv/installed
	$(BIN)/gaitstream demo $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -ra $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/lint-imports --no-cache

docs: .venv/installed
	$(BIN)/python docs/generate_messages.py

surface: .venv/installed-dev
	$(BIN)/python tests/public_surface.py

.venv/created:
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('gaitstream needs Python 3.11 or later; name one, as in: make demo PYTHON=python3.12')"
	$(PYTHON) -m venv .venv
	@touch $@

.venv/installed: pyproject.toml .venv/created
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/installed-dev: pyproject.toml .venv/created
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	@touch $@ .venv/installed
