name: Benchmark

on: pull_request

permissions:
  contents: read

jobs:
  compare:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 2 # The merge commit, and its first parent: the base branch.
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make .venv/.ready
      - name: Measure the base and the pull request in turns
        shell: bash # Named, it runs with pipefail, so a regression fails the job.
        run: .venv/bin/hausp-bench revisions HEAD^1 HEAD --markdown | tee -a "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: tables
          path: results/gate/*.csv
