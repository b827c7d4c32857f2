checkpoint plan:
    """List the points to measure. Their names and `xi: auto` depend on the data."""
    input:
        GRAPH.plan_request,
        GRAPH.rerun_marker,
        GRAPH.datasets(),
    output:
        OUT.plan,
    log:
        OUT.logs / "plan.log",
    conda:
        ENVIRONMENT
    params:
        step="plan",
        file=lambda wildcards, input: input[0],
        again=GRAPH.runs_again,
    shell:
        STEP


rule measure:
    """One block of points, in rounds. No input can outdate it: its name says what it measures."""
    output:
        OUT.block("{block}"),
    log:
        OUT.logs / "blocks/{block}.log",
    conda:
        ENVIRONMENT
    threads: GRAPH.block_threads
    resources:
        mem_mb=GRAPH.block_mib,
        runtime=GRAPH.block_minutes,
    params:
        step="measure",
        file=OUT.plan,
        block="{block}",
    shell:
        STEP


rule runs:
    """Gather the records into the table that everything else derives from."""
    input:
        OUT.plan,
        GRAPH.rerun_marker,  # Runs that are made again leave the plan as it was.
        lambda wildcards: GRAPH.blocks(checkpoints.plan.get().output[0]),
    output:
        report(OUT.runs, category="Tables"),
    log:
        OUT.logs / "runs.log",
    conda:
        ENVIRONMENT
    params:
        step="runs",
        file=lambda wildcards, input: input[0],
    shell:
        STEP
