name: Benchmark

on: pull_request

permissions:
  contents: read

jobs:
  compare:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 2 # The merge commit, and its first parent: the base branch.
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: make .venv/.ready
      - name: Measure the base and the pull request
        shell: bash # Named, it runs with pipefail, so a regression fails the job.
        run: |
          .venv/bin/hausp-bench revisions HEAD^1 HEAD --ratio 1.02 --markdown |
            tee -a "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: tables
          path: results/gate/*.csv

  baseline:
    runs-on: ubuntu-24.04 # Named in full, as is Python, so that the toolchain stays the same.
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11.9"
      - run: make .venv/.ready
      - run: .ci/measure-tiny
      - name: Hold the counts against the baseline
        shell: bash
        run: |
          .venv/bin/hausp-bench compare tests/baseline.csv results/tiny/runs.csv --counts-only --complete --any-toolchain --markdown |
            tee -a "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: baseline
          path: results/tiny/runs.csv
