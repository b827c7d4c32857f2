rule figure:
    """One figure of one experiment."""
    input:
        runs=OUTPUT_JOBS.runs,
    output:
        png=report(
            OUT.figures / "{figure}.png",
            caption="../resources/captions/experiment.rst",
            category="Figures",
        ),
        pdf=OUT.figures / "{figure}.pdf",
    log:
        OUT.logs / "figures/{figure}.log",
    wildcard_constraints:
        figure=any_of(OUTPUT_JOBS.figures),
    conda:
        ENVIRONMENT
    params:
        title=OUTPUT_JOBS.title,
        config=OUTPUT_JOBS.own_config_hash,
        harness=OUTPUT_JOBS.harness_hash,
    shell:
        LAUNCH.step("figure {input.runs:q} {wildcards.figure:q}")


rule table:
    """One of an experiment's own `tables`."""
    input:
        runs=OUTPUT_JOBS.runs,
    output:
        csv=report(
            OUT.tables / "{table}.csv",
            caption="../resources/captions/experiment.rst",
            category="Tables",
        ),
        tex=OUT.tables / "{table}.tex",
    log:
        OUT.logs / "tables/{table}.log",
    wildcard_constraints:
        table=any_of(OUTPUT_JOBS.tables),
    conda:
        ENVIRONMENT
    params:
        title=OUTPUT_JOBS.title,
        config=OUTPUT_JOBS.own_config_hash,
        harness=OUTPUT_JOBS.harness_hash,
    shell:
        LAUNCH.step("table {input.runs:q} {wildcards.table:q}")


rule report:
    """The tables over all experiments, as CSV and LaTeX, and one page with everything."""
    input:
        runs=OUT.runs,
        data=prepared_files(LAUNCH.study.datasets),
        figures=expand(rules.figure.output.png, figure=OUTPUT_JOBS.figures),
    output:
        page=report(OUT.report, caption="../resources/captions/report.rst", category="Report"),
        csv=[
            report(file, caption="../resources/captions/table.rst", category="Tables")
            for file in OUTPUT_JOBS.report_tables("csv")
        ],
        tex=OUTPUT_JOBS.report_tables("tex"),
    log:
        OUT.logs / "report.log",
    conda:
        ENVIRONMENT
    params:
        config=OUTPUT_JOBS.config_hash,
        harness=OUTPUT_JOBS.harness_hash,
    shell:
        LAUNCH.step("report {input.runs:q}")


rule check:
    """Last, say what a reader must know, and fail if a miner crashed or an exact one is wrong."""
    input:
        runs=OUT.runs,
        page=OUT.report,
        redo=REDO.if_damaged(OUT.passed),
    output:
        passed=OUT.passed,
    log:
        OUT.logs / "check.log",
    conda:
        ENVIRONMENT
    shell:
        LAUNCH.step("check {input.runs:q}")
