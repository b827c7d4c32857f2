wildcard_constraints:
    dataset=r"[\w-]+",


rule dataset:
    """Find, download, derive or generate one dataset."""
    input:
        made_from=DATASET_JOBS.original,
        redo=DATASET_JOBS.redo,
    output:
        sequences=PREPARED / "{dataset}.txt",
        facts=PREPARED / "{dataset}.json",
    log:
        PREPARED / "logs/{dataset}.log",
    conda:
        ENVIRONMENT
    priority: 2
    params:
        request=DATASET_JOBS.request,
    shell:
        LAUNCH.step("dataset {params.request:q}")


checkpoint thresholds:
    """With `xi: auto`, a dataset's points are known only once it is prepared."""
    input:
        facts=rules.dataset.output.facts,
    output:
        known=touch(PREPARED / "{dataset}.auto"),
    priority: 2
