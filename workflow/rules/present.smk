# One figure of one experiment.
use rule runs as figure with:
    input:
        OUT.plan,
        OUT.runs,
    output:
        report(OUT.figures / "{figure}.png", category="Figures"),
        OUT.figures / "{figure}.pdf",
    log:
        OUT.logs / "figures/{figure}.log",
    params:
        step="one_figure",
        name="{figure}",


# The tables, as CSV and LaTeX, and one page with everything.
use rule runs as page with:
    input:
        OUT.plan,
        OUT.runs,
        GRAPH.figures(),
    output:
        report(OUT.report, category="Report"),
        [report(table, category="Tables") for table in GRAPH.tables()],
    log:
        OUT.logs / "report.log",
    params:
        step="page",


# Last of all, say what a reader must know, and fail if a miner crashed or an exact one is wrong.
use rule runs as check with:
    input:
        OUT.plan,
        rules.page.output,
    output:
        touch(OUT.logs / "passed"),
    log:
        OUT.logs / "check.log",
    params:
        step="check",
