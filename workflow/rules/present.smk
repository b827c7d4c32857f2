rule figure:
    """One figure of one experiment."""
    input:
        runs=GRAPH.shown_runs,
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
        figure=GRAPH.any_of(GRAPH.figures),
    conda:
        ENVIRONMENT
    params:
        title=GRAPH.shown_title,
        config=GRAPH.shown_config_hash,
        harness=GRAPH.harness_hash,
    shell:
        GRAPH.step("figure {input.runs:q} {wildcards.figure:q}")


rule table:
    """One of an experiment's own `tables`."""
    input:
        runs=GRAPH.shown_runs,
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
        table=GRAPH.any_of(GRAPH.tables),
    conda:
        ENVIRONMENT
    params:
        title=GRAPH.shown_title,
        config=GRAPH.shown_config_hash,
        harness=GRAPH.harness_hash,
    shell:
        GRAPH.step("table {input.runs:q} {wildcards.table:q}")


rule report:
    """The tables over all experiments, as CSV and LaTeX, and one page with everything."""
    input:
        runs=OUT.runs,
        data=GRAPH.prepared_files(GRAPH.study.datasets),
        figures=expand(rules.figure.output.png, figure=GRAPH.figures),
    output:
        page=report(OUT.report, caption="../resources/captions/report.rst", category="Report"),
        csv=[
            report(file, caption="../resources/captions/table.rst", category="Tables")
            for file in GRAPH.report_tables("csv")
        ],
        tex=GRAPH.report_tables("tex"),
    log:
        OUT.logs / "report.log",
    conda:
        ENVIRONMENT
    params:
        config=GRAPH.config_hash,
        harness=GRAPH.harness_hash,
    shell:
        GRAPH.step("report {input.runs:q}")


rule check:
    """Last, say what a reader must know, and fail if a miner crashed or an exact one is wrong."""
    input:
        runs=OUT.runs,
        page=OUT.report,
    output:
        passed=touch(OUT.passed),
    log:
        OUT.logs / "check.log",
    conda:
        ENVIRONMENT
    shell:
        GRAPH.step("check {input.runs:q}")
