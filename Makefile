PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# tests/conftest.py groups the tests and puts them in order.
PYTEST = $(BIN)/pytest -n auto --dist loadgroup --no-loadscope-reorder

.PHONY: demo test test-slow lint docs

demo: $(VENV)/installed
	$(BIN)/pyhousing demo

test: $(VENV)/installed
	$(PYTEST) -m 'not slow and not install'

test-slow: $(VENV)/installed
	$(PYTEST) -m 'slow or install' --durations 20

# sqlfluff compiles the models against a built demo, so that it also sees the SQL inside their loops.
lint: $(VENV)/installed
	$(BIN)/ruff check --no-cache .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python scripts/lint_sql.py

docs: $(VENV)/installed
	$(BIN)/python scripts/write_registry.py
	$(BIN)/python scripts/write_reference.py

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet $(PIP_OPTIONS) --editable '.[geo,postgres,seasonal,test,lint]'
	touch $@
