LIMITS = WIRING.settings["limits"]


checkpoint plan:
    """List the points to measure. Their ids and `xi: auto` depend on the data."""
    input:
        request=WIRING.plan_request,
        datasets=WIRING.datasets(),
    output:
        OUT.plan,
    log:
        LOGS / "plan.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=5,
    params:
        step=STEP,
    shell:
        "{params.step} plan {input.request:q} 2>&1 | tee {log:q} >&2"


rule measure:
    """One repeat of one point. It has no input to be outdated by: its name says what it measures."""
    output:
        OUT.record("{point}", "{repeat}"),
    log:
        LOGS / "runs/{point}.{repeat}.log",
    wildcard_constraints:
        repeat=r"\d+",
    # One round after another, so that a point's repeats meet the machine's slow drifts.
    priority: lambda wildcards: 1000 // int(wildcards.repeat)
    conda:
        ENVIRONMENT
    # On one machine a timed job takes every core, so that nothing runs beside it.
    threads: lambda wildcards: workflow.cores if workflow.local_exec else WIRING.most_threads()
    resources:
        mem_mb=LIMITS["memory_mib"] + 500,
        runtime=int(LIMITS["seconds"] / 30) + 10,
    params:
        step=STEP,
        plan=OUT.plan,
    shell:
        "{params.step} measure {params.plan:q} {wildcards.point:q} {wildcards.repeat} {log:q}"


rule runs:
    """Gather the records into the table that everything else derives from."""
    input:
        plan=OUT.plan,
        records=lambda wildcards: WIRING.records(checkpoints.plan.get().output[0]),
    output:
        report(OUT.runs, category="Tables"),
    log:
        LOGS / "runs.log",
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
        "{params.step} runs {input.plan:q} 2>&1 | tee {log:q} >&2"
