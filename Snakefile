"""Data flows one way: config -> datasets -> blocks of runs -> tables -> figures and report.

    snakemake -n                        what is new, and about how long it takes
    snakemake                           run config.yaml as it stands
    snakemake --config preset=quick     with a preset laid over it
    snakemake figures/paper/NAME.pdf    one figure, and only the runs that it shows

The rules come with hausp (workflow/rules/), so that an upgrade reaches them. Add your own here.
"""

from hausp_bench import RULES


include: RULES


rule all:
    default_target: True
    input:
        everything,
