name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: .ci/run

  # The library alone: the harness needs a POSIX system, and its measurements are made on Linux.
  library:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: python -m pip install --constraint requirements.lock . hypothesis openpyxl pytest
      # A fallback to plain numba warns, and the tests turn that into a failure.
      - run: python -m pytest tests/library

  # The oldest release of each dependency that pyproject.toml allows.
  oldest:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: python -m pip install uv
      - run: grep -E '^(hypothesis|openpyxl|pytest)==' requirements.lock > "$RUNNER_TEMP/tools.txt"
      - run: uv pip install --system --resolution lowest-direct -e . -r "$RUNNER_TEMP/tools.txt"
      - run: python -m pytest tests/library

  # The newest releases that it allows, each week. The workflow leans on Snakemake's internals and
  # the kernels on numba's, so either can break with no change here.
  newest:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: grep -oE '^(hypothesis|openpyxl|pytest|snakemake-executor)[^=]*' requirements.lock > "$RUNNER_TEMP/tools.txt"
      - run: python -m pip install -e . -r "$RUNNER_TEMP/tools.txt"
      - run: python -m pip freeze
      - run: python -m pytest -n 2
