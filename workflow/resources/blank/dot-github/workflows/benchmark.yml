# Fails a pull request that makes your miner wrong, slower or larger.
name: Benchmark

on: pull_request

permissions:
  contents: read

jobs:
  compare:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # The base branch too, and the commits that it wants of any submodule.
          submodules: recursive
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - name: Install hausp
        env:
          # Where you have hausp from: git+https://...@COMMIT. It is written here, and not kept in
          # a variable of the repository, because a pull request from a fork gets none of those.
          HAUSP: ""
        run: pip install "${HAUSP:?write the address of hausp in .github/workflows/benchmark.yml}"
      - name: Measure the base and the pull request
        shell: bash # Named, it runs with pipefail, so a regression fails the job.
        run: |
          hausp-bench revisions HEAD^1 HEAD --ratio 1.02 --markdown |
            tee -a "$GITHUB_STEP_SUMMARY"
