# Fails a pull request that makes your miner wrong, slower or larger.
name: Benchmark

on: pull_request

permissions:
  contents: read

env:
  # Where you have hausp from: git+https://...@COMMIT. It is written here, and not kept in a
  # variable of the repository, because a pull request from a fork gets none of those.
  HAUSP: ""

jobs:
  compare:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # The base branch too, and the commits that it wants of any submodule.
          submodules: recursive
          lfs: true
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - name: Install hausp
        run: pip install "${HAUSP:?write the address of hausp in .github/workflows/benchmark.yml}"
      - name: Measure the base and the pull request
        shell: bash # Named, it runs with pipefail, so a regression fails the job.
        run: |
          hausp-bench revisions HEAD^1 HEAD --ratio 1.02 --markdown |
            tee -a "$GITHUB_STEP_SUMMARY"

  # Holds answers and counted instructions against baseline.csv, so that small steps cannot add up.
  # Counts compare only on one toolchain. If yours is not this job's, or there is no baseline yet,
  # the job fails: commit the runs.csv that it uploads as baseline.csv.
  baseline:
    runs-on: ubuntu-24.04 # Named in full, as is Python, so that the toolchain stays the same.
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          submodules: recursive
          lfs: true
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11.9"
      - name: Install hausp and valgrind
        run: |
          pip install "${HAUSP:?write the address of hausp in .github/workflows/benchmark.yml}"
          sudo apt-get update && sudo apt-get install -y valgrind
      - run: hausp-bench run --preset ci
      - name: Hold the counts against the baseline
        shell: bash
        run: |
          hausp-bench compare baseline.csv results/ci/runs.csv --counts-only --complete --markdown |
            tee -a "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: baseline
          path: results/ci/runs.csv
