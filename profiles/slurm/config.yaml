# snakemake --profile profiles/slurm, or hausp-bench run --profile profiles/slurm
# Needs `pip install snakemake-executor-plugin-slurm`, and this folder on a shared file system.
executor: slurm
jobs: 20
latency-wait: 60
# default-resources:
#   slurm_account: my-account
#   slurm_partition: one-kind-of-node  # Times from unlike nodes cannot be compared.
set-resources:
  measure:
    slurm_extra: "'--exclusive'"  # A node to itself for each timed job.
