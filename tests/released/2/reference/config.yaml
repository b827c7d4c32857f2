# The whole experiment. Edit it and run again: only what is new is measured.
# Every key is described in docs/config.md.
version: 2
title: A replication of the HAUSP-PG paper's experiments

# A point is repeated until its time is known to 3%, or it has had 5 runs and 4 seconds.
repeats: {min: 5, max: 60, precision: 3%, seconds: 4}
limits: # for one run; one that hits a limit is marked in the figures
  seconds: 20
  memory_mib: 4096
  output_mib: 100
allow_stand_ins: true # false: a dataset that cannot be had is an error

# Each experiment is datasets x miners x thresholds. A run that two of them share is made once.
# The report's verdicts read the first four by name.
experiments:
  baselines:
    title: HAUSP-PG against SimEHAUSM and HUSP-SP
    datasets: [Sign, Bible, Syn160K, Kosarak10K, Leviathan, Yoochoose]
    miners: [hausp-pg, simehausm, husp-sp]
    figures: {fig06_runtime: [seconds], fig07_candidates: [candidates], fig08_memory: [peak_mib]}

  bounds:
    title: HAUSP-PG with each of its three upper bounds
    datasets: [Sign, Bible, Syn160K, Kosarak10K, Leviathan, Yoochoose]
    miners: [hausp-pg-rsau, hausp-pg-trsau, hausp-pg]
    labels: {hausp-pg: Advance}
    figures: {fig09_runtime: [seconds], fig10_candidates: [candidates], fig11_memory: [peak_mib]}

  scalability:
    title: HAUSP-PG on growing synthetic data
    datasets: [Syn10K, Syn80K, Syn160K, Syn240K, Syn320K, Syn400K]
    miners: [hausp-pg]
    xi: [0.1%]
    x: size
    figures: {fig12_scalability: [seconds, candidates, peak_mib]}

  large:
    title: HAUSP-PG against SimEHAUSM on 240,000 sequences
    datasets: [Syn240K]
    miners: [hausp-pg, simehausm]
    figures: {fig13_syn240k: [seconds, candidates, peak_mib]}

  # The rest are not in the paper.
  audit:
    title: The formulas as printed, and the baseline with its early AMUB stage
    datasets: [Sign, Bible, Syn160K, Kosarak10K, Leviathan, Yoochoose]
    miners: [hausp-pg, hausp-pg-published, simehausm, ehausm]
    xi: # the ends of each sweep
      Sign: [1.2%, 1.7%]
      Bible: [0.5%, 1.0%]
      Syn160K: [0.085%, 0.110%]
      Kosarak10K: [1.0%, 2.0%]
      Leviathan: [1.0%, 1.25%]
      Yoochoose: [0.05%, 0.10%]
    figures: {audit_candidates: [candidates]}

  low:
    title: Thresholds 5 to 10 times lower than the paper's, where the search decides
    datasets: [Sign, Kosarak10K, Leviathan, Syn10K]
    miners: [surplus, hausp-pg, hausp-pg-published, hausp-pg-trsau, hausp-pg-rsau, simehausm, ehausm]
    xi:
      Sign: [0.24%, 0.29%, 0.34%]
      Kosarak10K: [0.2%, 0.3%, 0.4%]
      Leviathan: [0.15%, 0.2%, 0.25%]
      Syn10K: [0.01%, 0.015%, 0.02%]
    limits: {seconds: 4}

  overview:
    title: Where each miner stands, down to the threshold at which it explodes
    datasets: [Sign, Kosarak10K, Leviathan, Syn10K]
    miners: [surplus, hausp-pg, simehausm, husp-sp]
    xi:
      Sign: [0.05%, 0.1%, 0.2%, 0.5%, 1%, 2%, 5%]
      Kosarak10K: [0.05%, 0.1%, 0.2%, 0.5%, 1%, 2%, 5%]
      Leviathan: [0.02%, 0.05%, 0.1%, 0.2%, 0.5%, 1%, 2%]
      Syn10K: [0.002%, 0.005%, 0.01%, 0.02%, 0.05%, 0.1%, 0.2%]
    limits: {seconds: 1.5}
    figures: {overview_runtime: [seconds]}

  threads:
    title: Surplus on more threads
    datasets: [Sign, Leviathan, Syn10K]
    miners: [surplus]
    xi: {Sign: [0.15%], Leviathan: [0.06%], Syn10K: [0.006%]}
    threads: [1, 2, 4]
    x: threads
    figures: {threads_runtime: [seconds], threads_memory: [peak_mib]}

# Your own miners; see docs/add-a-miner.md. List them in an experiment.
miners:
  # my-miner:
  #   command: java -jar my-miner.jar {input} {xi} {output}
  #   extract: {candidates: 'Candidates: (\d+)'}

# Your own datasets; see docs/add-a-dataset.md. The paper's go by name, and are described in
# workflow/resources/datasets.yaml. An entry here with only some keys adjusts one of them.
datasets:
  # Mine: {path: my-data.txt, xi: auto}
  # Sign: {xi: [0.5%, 1%, 2%]}
