rule measure:
    """One pass of a block: the points on a dataset that the same experiments want.

    Each run is recorded in results/PRESET/runs/ as it ends, and is not made again unless this
    rule is forced. So a job that was killed, or has one new point, measures only what is lacking.
    """
    input:
        data=BLOCK_JOBS.data,
        pass_before=BLOCK_JOBS.pass_before,
        redo=BLOCK_JOBS.redo,
    output:
        block=OUT.block("{block}"),
    log:
        OUT.logs / "blocks/{block}.log",
    conda:
        ENVIRONMENT
    priority: BLOCK_JOBS.priority
    threads: BLOCK_JOBS.threads
    resources:
        mem_mb=BLOCK_JOBS.memory_mib,
        runtime=BLOCK_JOBS.minutes,
    params:
        block=BLOCK_JOBS.name,
        pass_number=BLOCK_JOBS.pass_number,
        request=BLOCK_JOBS.request,
    shell:
        LAUNCH.step("measure {output.block:q} {params.block:q} {params.pass_number} {params.request}")


rule experiment:
    """One experiment's runs, with their answers checked. Its figures are drawn from this table."""
    input:
        blocks=BLOCK_JOBS.of_experiment,
        redo=REDO.if_damaged(OUT.experiment("{experiment}")),
    output:
        runs=OUT.experiment("{experiment}"),
    log:
        OUT.logs / "experiments/{experiment}.log",
    conda:
        ENVIRONMENT
    params:
        harness=OUTPUT_JOBS.harness_hash,
    shell:
        LAUNCH.step("experiment {output.runs:q} {input.blocks:q}")


rule runs:
    """All experiments' runs. Those of other code, data or points go to superseded.csv.

    A miner with a wrong answer is run again here, with its reference miner, to say what differs.
    """
    input:
        blocks=BLOCK_JOBS.every,
        redo=REDO.if_damaged(OUT.runs),
    output:
        runs=report(OUT.runs, caption="../resources/captions/runs.rst", category="Tables"),
    log:
        OUT.logs / "runs.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=OUTPUT_JOBS.explaining_mib,
        runtime=OUTPUT_JOBS.explaining_minutes,
    params:
        harness=OUTPUT_JOBS.harness_hash,
    shell:
        LAUNCH.step("runs {input.blocks:q}")
