# Picked up by a bare `snakemake`, and by `hausp-bench run`.
__use_yte__: true
__definitions__:
  - import os, sys
  - from snakemake.utils import available_cpu_count
  - has_profile = any(word.startswith("--profile") for word in sys.argv)
  - has_profile |= os.environ.get("SNAKEMAKE_PROFILE", "none") not in ("", "none")
# All cores, unless you give --cores, --jobs or a profile. `cores: all` would also cap a cluster.
?if not has_profile:
  jobs: ?available_cpu_count()
scheduler: greedy
quiet: [host]
keep-going: true
show-failed-logs: true
# After `kill -9` the same command resumes. Snakemake's lock would have to be cleared by hand, so
# the workflow takes one that the system releases.
rerun-incomplete: true
nolock: true
# All but the cache of source files, which would need a home folder that can be written.
shared-fs-usage:
  [input-output, persistence, software-deployment, software-deployment-cache, sources, storage-local-copies]
