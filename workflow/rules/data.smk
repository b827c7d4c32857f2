ENVIRONMENT = str(PROJECT / "environment.yml")
# A rule's `step` is a function in steps.py, and its other params are the arguments.
STEP = GRAPH.shell("{params:q} 2>&1 | tee {log:q} >&2")


rule dataset:
    """Find, download, derive or generate one dataset."""
    input:
        GRAPH.dataset_inputs,
    output:
        PREPARED / "{dataset}.txt",
        PREPARED / "{dataset}.json",
    log:
        PREPARED / "logs/{dataset}.log",
    wildcard_constraints:
        dataset=r"[\w-]+",
    conda:
        ENVIRONMENT
    params:
        step="dataset",
        file=lambda wildcards, input: input[0],
    shell:
        STEP
