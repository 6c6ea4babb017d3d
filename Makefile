PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python
GET_UV := install --quiet --disable-pip-version-check 'uv>=0.8'

.PHONY: demo test quick lint schemas

# Your own recordings or options: make demo ARGS="walk.csv --speed 5"
demo: .venv/compiled
	@exec $(BIN)/actistream demo $(ARGS)

# In two processes. ARGS="-n 0" runs them in one, as printing and debugging need.
test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

# The tests that need no server and are not slow.
quick: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile -m 'not server and not slow' $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

schemas: .venv/installed
	$(BIN)/python -m actistream_schemas._generate schemas/json

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("actistream needs Python 3.11 or later: name one, as in make PYTHON=python3.12")'
	@# Python's own pip, if it can, spares the seconds of putting another in .venv.
	$(PYTHON) -m venv --without-pip .venv
	$(PYTHON) -m pip --python $(BIN)/python $(GET_UV) 2>/dev/null \
		|| { $(PYTHON) -m venv .venv && $(BIN)/pip $(GET_UV); }

.venv/installed: pyproject.toml | $(BIN)/uv
	$(INSTALL) --editable .
	@touch $@

.venv/compiled: | .venv/installed
	@$(BIN)/python -m actistream_cli.kernels
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/uv
	$(INSTALL) --compile-bytecode --editable '.[dev]'
	@touch $@ .venv/installed
