# Needs only make and Python 3.11 or later. Everything is installed in .venv.
# The targets for CmdStan and R also need the tools of environment.yml, and fail without them.
PYTHON ?= python3
VENV ?= .venv
# Not BUILD, which the compilers of conda set.
OUT ?= build
DATA ?= moby_dick

# Without bytecode, each process that a test starts would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: report test test-posteriors quick lint docs test-cmdstan test-cmdstan-all test-r r-help

report: $(VENV)/installed
	$(VENV)/bin/dplstan report "$(DATA)" -o report.html

test: $(VENV)/installed-test
	$(VENV)/bin/pytest -n auto -m "not posterior"

test-posteriors: $(VENV)/installed-test
	$(VENV)/bin/pytest -n auto -m posterior

quick: $(VENV)/installed-test
	$(VENV)/bin/pytest -n auto -m "not slow and not posterior"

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

# Nearly all the time goes to compiling, and at -O1 the programs sample as fast. Without conda's
# flags Eigen's assertions stay on, as they are in CmdStan's own build.
CHEAPLY = O=1 CPPFLAGS= CXXFLAGS= $(if $(shell command -v clang++),CXX=clang++)

test-cmdstan: export DPLSTAN_TEST_CMDSTAN = main
test-cmdstan-all: export DPLSTAN_TEST_CMDSTAN = all
test-cmdstan test-cmdstan-all: export DPLSTAN_TEST_OLD_STANC = $(abspath $(VENV))/old/httpstan/stanc
test-cmdstan test-cmdstan-all: $(VENV)/installed-test $(VENV)/old
	$(CHEAPLY) $(VENV)/bin/python tests/compiled.py
	$(CHEAPLY) $(VENV)/bin/pytest -n 2 tests/sampling/test_cmdstan.py tests/levy/test_on_cmdstan.py \
	  tests/stan/test_stanc.py

# The vignette runs when the package is built, so the check need not run it again. With no
# repositories, the check does not ask CRAN for its index.
test-r: export DPLSTAN_TEST_R = 1
test-r: export NOT_CRAN = true
test-r: export R_LIBS = $(abspath $(OUT))/r/dplstan.Rcheck
test-r: export PATH := $(abspath $(VENV))/bin:$(PATH)
test-r: $(VENV)/installed-test
	rm -rf $(OUT)/r && mkdir -p $(OUT)/r
	echo 'options(repos = character())' > $(OUT)/r/.Rprofile
	cd $(OUT)/r && R CMD build "$(CURDIR)/r"
	cd $(OUT)/r && $(CHEAPLY) R CMD check --no-manual --no-vignettes dplstan_*.tar.gz
	! grep -E '^Status: .*(ERROR|WARNING)' $(OUT)/r/dplstan.Rcheck/00check.log
	Rscript -e 'lints <- lintr::lint_package("r"); print(lints); quit(status = length(lints) > 0)'
	$(CHEAPLY) $(VENV)/bin/pytest tests/stan/test_r.py

r-help:
	Rscript -e 'roxygen2::roxygenise("r", load_code = "source")'

# rstan has Stan 2.32, the oldest that the programs must pass. This wheel carries its stanc.
$(VENV)/old: | $(VENV)/installed
	$(VENV)/bin/pip install --quiet --no-deps --only-binary :all: --python-version 3.11 \
	  --target $@ httpstan==4.10.1

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --editable .
	touch $@

$(VENV)/installed-%: $(VENV)/installed
	$(VENV)/bin/pip install --quiet --editable ".[$*]"
	touch $@
