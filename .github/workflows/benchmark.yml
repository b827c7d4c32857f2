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
