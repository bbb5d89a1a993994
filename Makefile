# Needs only make and Python 3.11 or later. Everything is installed in .venv.
PYTHON ?= python3
VENV ?= .venv
DATA ?= moby_dick

.PHONY: report test lint docs

report: $(VENV)/installed
	$(VENV)/bin/dplstan report "$(DATA)" -o report.html

test: $(VENV)/installed-test
	$(VENV)/bin/pytest -n auto

lint: $(VENV)/installed-lint
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports
	$(VENV)/bin/pre-commit validate-config .pre-commit-config.yaml
	$(VENV)/bin/check-jsonschema --builtin-schema github-workflows .github/workflows/*.yml
	$(VENV)/bin/check-jsonschema --builtin-schema citation-file-format CITATION.cff

docs: $(VENV)/installed-docs
	$(VENV)/bin/mkdocs build

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --editable .
	touch $@

$(VENV)/installed-%: $(VENV)/installed
	$(VENV)/bin/pip install --quiet --editable ".[$*]"
	touch $@
