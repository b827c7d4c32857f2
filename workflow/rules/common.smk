from snakemake.utils import min_version

from hausp_bench.commands.block_jobs import BlockJobs
from hausp_bench.commands.dataset_jobs import DatasetJobs, prepared_files
from hausp_bench.commands.launch import Launch
from hausp_bench.commands.output_jobs import OutputJobs, any_of
from hausp_bench.commands.redo import Redo
from hausp_bench.study.paths import PREPARED, PROJECT, REDO_MARKERS

min_version("9.27")

# Checks the config, and puts the study into `config`. Before a real run it locks the folder, builds
# the miners and saves the config for the steps; a rule's params name the part that it depends on.
LAUNCH = Launch(workflow, config)

# The rules' input functions and params. They only read.
REDO = Redo(LAUNCH)
DATASET_JOBS = DatasetJobs(LAUNCH, REDO)
BLOCK_JOBS = BlockJobs(LAUNCH, REDO, DATASET_JOBS, checkpoints)
OUTPUT_JOBS = OutputJobs(LAUNCH.study, BLOCK_JOBS)

OUT = LAUNCH.study.outputs
ENVIRONMENT = str(PROJECT / "environment.yml")
everything = OUTPUT_JOBS.everything


onstart:
    LAUNCH.say_what_is_measured()


include: "data.smk"
include: "measure.smk"
include: "present.smk"


# Only the measuring goes to a cluster, whose nodes often have no network.
localrules:
    redo, dataset, thresholds, experiment, runs, figure, table, report, check


rule redo:
    """A new input for an output that is damaged, gone or stale, so that it is remade."""
    input:
        new=REDO.new_file,
    output:
        marker=touch(REDO_MARKERS / "{output}/{time}"),
    wildcard_constraints:
        time=REDO.time,
