"""Data flows one way: config -> datasets -> runs -> tables -> figures and report.

`snakemake` runs config.yaml as it stands; `snakemake --config preset=quick` lays a preset over it.
"""

from hausp_bench.places import PREPARED, PROJECT
from hausp_bench.wiring import Wiring

WIRING = Wiring(config, is_main_process=workflow.is_main_process)
OUT, STEP = WIRING.outputs, WIRING.step
LOGS = OUT.results / "logs"
ENVIRONMENT = str(PROJECT / "environment.yml")


onstart:
    WIRING.start()


include: "workflow/rules/data.smk"
include: "workflow/rules/measure.smk"
include: "workflow/rules/present.smk"


rule all:
    default_target: True
    localrule: True
    input:
        rules.check.output,
        WIRING.tables(),
        WIRING.figures(),
        OUT.report,
