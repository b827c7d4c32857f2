from snakemake.utils import min_version

from hausp_bench.commands.graph import Graph
from hausp_bench.study.paths import PREPARED, PROJECT, REDO

min_version("9.27")

# Checks the config. Its methods are the rules' input functions and params. A step reads the config
# as it was when the workflow started, and its rule's params name the part that it depends on.
GRAPH = Graph(workflow, config, checkpoints)
OUT = GRAPH.study.outputs
ENVIRONMENT = str(PROJECT / "environment.yml")
everything = GRAPH.everything


onstart:
    GRAPH.say_what_is_new()


include: "data.smk"
include: "measure.smk"
include: "present.smk"


# Only the measuring goes to a cluster, whose nodes often have no network.
localrules:
    redo, dataset, thresholds, experiment, runs, figure, table, report, check


rule redo:
    """A new input for an output that is damaged, gone or in doubt, so that it is remade."""
    input:
        new=GRAPH.something_new,
    output:
        note=touch(REDO / "{output}/{time}"),
    wildcard_constraints:
        time=GRAPH.started,
