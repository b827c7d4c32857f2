rule figure:
    """One figure of one experiment."""
    input:
        plan=OUT.plan,
        runs=OUT.runs,
    output:
        report(OUT.figures / "{figure}.png", category="Figures"),
        OUT.figures / "{figure}.pdf",
    log:
        LOGS / "figures/{figure}.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        step=STEP,
    shell:
        "{params.step} figure {input.plan:q} {wildcards.figure:q} 2>&1 | tee {log:q} >&2"


rule audit:
    """List the patterns that the printed formulas lose."""
    input:
        plan=OUT.plan,
        runs=OUT.runs,
    output:
        OUT.audit,
    log:
        LOGS / "audit.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=4000,
        runtime=30,
    params:
        step=STEP,
    shell:
        "{params.step} audit {input.plan:q} 2>&1 | tee {log:q} >&2"


rule tables:
    """The summary, the dataset tables, the verdicts and the audit, as CSV and LaTeX."""
    input:
        plan=OUT.plan,
        runs=OUT.runs,
        audit=OUT.audit,
    output:
        [report(table, category="Tables") for table in WIRING.tables()],
    log:
        LOGS / "tables.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        step=STEP,
    shell:
        "{params.step} tables {input.plan:q} 2>&1 | tee {log:q} >&2"


rule page:
    """One page with everything."""
    input:
        plan=OUT.plan,
        runs=OUT.runs,
        audit=OUT.audit,
        figures=WIRING.figures(),
    output:
        report(OUT.report, category="Report"),
    log:
        LOGS / "report.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        step=STEP,
    shell:
        "{params.step} report {input.plan:q} 2>&1 | tee {log:q} >&2"


rule check:
    """Last of all, fail if a miner crashed or an exact one is wrong."""
    input:
        plan=OUT.plan,
        runs=OUT.runs,
        report=OUT.report,
        tables=WIRING.tables(),
    output:
        touch(LOGS / "passed"),
    log:
        LOGS / "check.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        step=STEP,
    shell:
        "{params.step} check {input.plan:q} 2>&1 | tee {log:q} >&2"
