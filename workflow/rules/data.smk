wildcard_constraints:
    dataset=r"[\w-]+",


rule dataset:
    """Find, download, derive or generate one dataset."""
    input:
        made_from=GRAPH.original_dataset,
        redo=GRAPH.redo_dataset,
    output:
        sequences=PREPARED / "{dataset}.txt",
        facts=PREPARED / "{dataset}.json",
    log:
        PREPARED / "logs/{dataset}.log",
    conda:
        ENVIRONMENT
    priority: 2
    params:
        request=GRAPH.dataset_request,
    shell:
        GRAPH.step("dataset {params.request:q}")


checkpoint thresholds:
    """With `xi: auto`, a dataset's points are known only once it is prepared."""
    input:
        facts=rules.dataset.output.facts,
    output:
        known=touch(PREPARED / "{dataset}.auto"),
    priority: 2
