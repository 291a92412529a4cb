PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-slow lint docs

demo: $(VENV)/installed
	$(BIN)/pyhousing demo

test: $(VENV)/installed
	$(BIN)/pytest -n auto --dist loadfile -m 'not slow and not install'

test-slow: $(VENV)/installed
	$(BIN)/pytest -n auto --dist loadgroup -m 'slow or install'

# sqlfluff compiles the models against a built demo, so that it also sees the SQL inside their loops.
lint: $(VENV)/installed
	$(BIN)/ruff check --no-cache .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python scripts/lint_sql.py

docs: $(VENV)/installed
	$(BIN)/python scripts/write_reference.py

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable '.[geo,postgres,seasonal,test,lint]'
	touch $@
