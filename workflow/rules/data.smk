rule dataset:
    """Find, download, copy or generate one dataset."""
    input:
        lambda wildcards: WIRING.dataset_inputs(wildcards.dataset),
    output:
        PREPARED / "{dataset}.txt",
        PREPARED / "{dataset}.json",
    log:
        PREPARED / "logs/{dataset}.log",
    wildcard_constraints:
        dataset=r"[\w-]+",
    localrule: True  # Compute nodes often have no network.
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=4000,
        runtime=30,
    params:
        step=STEP,
    shell:
        "{params.step} dataset {input[0]:q} 2>&1 | tee {log:q} >&2"
