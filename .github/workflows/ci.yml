name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  make:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        target: [lint, test, test-posteriors, docs]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: make ${{ matrix.target }}

  cmdstan-and-r:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        target: [test-cmdstan, test-r]
    env:
      DPLSTAN_CACHE: /home/runner/compiled
      R_USER_CACHE_DIR: /home/runner/compiled
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - uses: mamba-org/setup-micromamba@v2
        with:
          environment-file: environment.yml
          cache-environment: true
          generate-run-shell: true
      # Each program is named by a hash of its source, so an older cache saves those that are unchanged.
      - uses: actions/cache@v4
        with:
          path: /home/runner/compiled
          key: ${{ matrix.target }}-${{ hashFiles('environment.yml') }}-${{ hashFiles('stan/**') }}
          restore-keys: ${{ matrix.target }}-${{ hashFiles('environment.yml') }}-
      - run: make ${{ matrix.target }}
        shell: micromamba-shell {0}
