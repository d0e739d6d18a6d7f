PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-slow lint floors

run: .venv/installed
	$(BIN)/hivcal run first-look --from KEN --out out/kenya

test: .venv/installed-dev
	$(BIN)/pytest -q -n 2 --dist loadgroup -m "not slow"

test-slow: .venv/installed-dev
	$(BIN)/pytest -q -n 2 --dist loadgroup -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

# The whole job on a toy, from a wheel, with the lowest version of each dependency that we declare.
floors: | $(BIN)/uv
	rm -rf .venv/floors
	$(BIN)/uv venv --quiet --python $(BIN)/python .venv/floors
	$(BIN)/uv pip install --quiet --python .venv/floors/bin/python --resolution lowest-direct --reinstall-package hivcal .
	.venv/floors/bin/hivcal run examples/function/study.yaml --out .venv/floors/out --workers 1
	.venv/floors/bin/hivcal run --bogus; test $$? = 2

# uv installs the dependencies in seconds, where pip takes minutes.
$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "hivcal needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check uv

.venv/installed: pyproject.toml | $(BIN)/uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --editable '.[dev]'
	touch $@ .venv/installed
