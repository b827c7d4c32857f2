rule measure:
    """One block: the points on a dataset that the same experiments want, in shuffled rounds.

    Each run is recorded in results/PRESET/runs/ as it ends, and is not made again unless this
    rule is forced. So a job that was killed, or has one new point, measures only what is lacking.
    """
    input:
        data=GRAPH.block_data,
        redo=GRAPH.redo_block,
    output:
        block=OUT.block("{block}"),
    log:
        OUT.logs / "blocks/{block}.log",
    conda:
        ENVIRONMENT
    priority: 1
    threads: GRAPH.block_threads
    resources:
        mem_mb=GRAPH.block_mib,
        runtime=GRAPH.block_minutes,
    params:
        points=GRAPH.block_points_hash,
        code=GRAPH.block_code_hash,
    shell:
        GRAPH.step("measure {wildcards.block:q}")


rule experiment:
    """One experiment's runs, with their answers checked. Its figures are drawn from this table."""
    input:
        blocks=GRAPH.experiment_blocks,
        redo=GRAPH.redo_if_damaged(OUT.experiment("{experiment}")),
    output:
        runs=OUT.experiment("{experiment}"),
    log:
        OUT.logs / "experiments/{experiment}.log",
    conda:
        ENVIRONMENT
    params:
        harness=GRAPH.harness_hash,
    shell:
        GRAPH.step("experiment {output.runs:q} {input.blocks:q}")


rule runs:
    """All experiments' runs. Those of other code, data or points go to superseded.csv."""
    input:
        blocks=GRAPH.all_blocks,
        redo=GRAPH.redo_if_damaged(OUT.runs),
    output:
        runs=report(OUT.runs, caption="../resources/captions/runs.rst", category="Tables"),
    log:
        OUT.logs / "runs.log",
    conda:
        ENVIRONMENT
    params:
        harness=GRAPH.harness_hash,
    shell:
        GRAPH.step("runs {input.blocks:q}")
