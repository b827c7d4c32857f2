"""Data flows one way: config -> datasets -> runs -> tables -> figures and report.

`snakemake` runs config.yaml as it stands; `snakemake --config preset=quick` lays a preset over it.
"""

from snakemake.utils import min_version

from hausp_bench.commands.workflow import Graph
from hausp_bench.study.paths import PREPARED, PROJECT

min_version("9.27")

GRAPH = Graph(workflow, config)
OUT = GRAPH.outputs


onstart:
    GRAPH.start()


onerror:
    GRAPH.errors.fail()


include: "workflow/rules/data.smk"
include: "workflow/rules/measure.smk"
include: "workflow/rules/present.smk"


# Only the measuring goes to a cluster, whose nodes often have no network.
localrules:
    all, dataset, plan, runs, figure, page, check


rule all:
    default_target: True
    input:
        rules.check.output,
        GRAPH.tables(),
        GRAPH.figures(),
        OUT.report,
