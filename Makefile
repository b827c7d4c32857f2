# Needs only Python 3.11 or later. Every target sets up .venv first, from pinned versions.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

# For `make bench`; see docs/speed.md. `value` keeps make's hands off a "$" in them.
export HAUSP_BASELINE := $(value BASELINE)
export HAUSP_TOTAL_BASELINE := $(value TOTAL_BASELINE)
export HAUSP_CLOCK := $(value CLOCK)

.PHONY: help quick paper test test-all lint bench baseline schema reference reproduce

help:
	@sed -n 's/^\([a-z]*\):.*## /make \1: /p' Makefile

quick: $(READY) ## the paper's figures, in a few minutes
	$(BIN)/hausp-bench run --preset quick $(ARGS)

paper: $(READY) ## config.yaml as it stands
	$(BIN)/hausp-bench run $(ARGS)

reproduce: $(READY) ## hold this machine against results/reference; ARGS names experiments
	$(BIN)/hausp-bench reproduce --skip-other-data results/reference/runs.csv $(ARGS)

test: $(READY) ## the quick tests, for before each commit
	$(BIN)/python -m pytest -n 2 -m "not slow" $(ARGS)

test-all: $(READY) ## every test
	$(BIN)/python -m pytest -n 2 $(ARGS)

lint: $(READY) ## ruff, mypy and snakemake --lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakemake --lint

bench: $(READY) ## the speed panels, against BASELINE='command {input} {xi} {output}'
	$(BIN)/hausp-bench bench --baseline "$$HAUSP_BASELINE" \
		--total-baseline "$$HAUSP_TOTAL_BASELINE" --clock "$$HAUSP_CLOCK" $(ARGS)

baseline: $(READY) ## accept today's counts as the ones that CI holds changes to
	.ci/measure-tiny
	cp results/tiny/runs.csv tests/baseline.csv

schema: $(READY) ## rewrite the config's schema, and the docs' tables of keys and of claims
	$(BIN)/python -m hausp_bench.study.schema
	$(BIN)/python -m hausp_bench.paper.manual

reference: paper ## publish the paper run as results/reference and figures/reference
	rm -rf results/reference figures/reference
	mkdir results/reference
	cp results/paper/*.csv results/paper/*.tex results/paper/report.html results/paper/audit.json results/reference/
	rm -f results/reference/superseded.csv
	cp -R figures/paper figures/reference

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "hausp needs Python 3.11 or later; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.lock -e .
	$(BIN)/python -m compileall -q miners workflow
	touch $@
