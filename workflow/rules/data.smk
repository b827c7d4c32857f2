rule dataset:
    """Find, download, copy or generate one dataset."""
    input:
        request=lambda wildcards: WIRING.request(wildcards.dataset),
        original=lambda wildcards: WIRING.original(wildcards.dataset),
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
        "{params.step} dataset {input.request:q} 2>&1 | tee {log:q} >&2"
