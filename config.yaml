# yaml-language-server: $schema=workflow/schemas/config.schema.yaml
# The whole experiment. Edit it and run again: only what is new is measured.
# Every key is described in docs/config.md.
version: 3
title: A replication of the HAUSP-PG paper's experiments

# A point is repeated until its time is known to 3%, or it has had 3 runs and 9 seconds. Its runs are
# spread over passes through the study. On a noisy machine, more passes help more than more runs.
repeats: {min: 3, max: 60, precision: 3%, seconds: 9}
passes: 3
limits: # for one run; one that hits a limit is marked in the figures
  seconds: 30
  memory_mib: 4096
  output_mib: 100
allow_stand_ins: true # false: a dataset that cannot be had is an error

# Each experiment is datasets x miners x thresholds. A run that two of them share is made once.
# The first four are the paper's, and the report's verdicts read them by name. They run its
# algorithm as printed, hausp-pg-published; hausp-pg is our exact repair of it.
experiments:
  baselines:
    title: HAUSP-PG against SimEHAUSM and HUSP-SP
    datasets: [Sign, Bible, Syn160K, Kosarak10K, Leviathan, Yoochoose]
    miners: [hausp-pg-published, simehausm, husp-sp]
    labels: {hausp-pg-published: HAUSP-PG}
    subject: hausp-pg-published # whose speed-ups the tables give
    figures: # A figure shows all the miners and datasets above, unless it chooses some:
      fig06_runtime: [seconds]
      fig07_candidates: [candidates]
      fig08_memory: [peak_mib]
      # fig08_memory: {metrics: [peak_mib], miners: [hausp-pg-published, simehausm], datasets: [Sign]}

  bounds:
    title: HAUSP-PG with each of its three upper bounds
    datasets: [Sign, Bible, Syn160K, Kosarak10K, Leviathan, Yoochoose]
    miners: [hausp-pg-rsau, hausp-pg-trsau, hausp-pg-published]
    labels: {hausp-pg-published: Advance}
    subject: hausp-pg-published
    figures: {fig09_runtime: [seconds], fig10_candidates: [candidates], fig11_memory: [peak_mib]}

  scalability:
    title: HAUSP-PG on growing synthetic data
    datasets: [Syn10K, Syn80K, Syn160K, Syn240K, Syn320K, Syn400K]
    miners: [hausp-pg-published]
    labels: {hausp-pg-published: HAUSP-PG}
    xi: [0.1%]
    x: size
    figures: {fig12_scalability: [seconds, candidates, peak_mib]}

  large:
    title: HAUSP-PG against SimEHAUSM on 240,000 sequences
    datasets: [Syn240K]
    miners: [hausp-pg-published, simehausm]
    labels: {hausp-pg-published: HAUSP-PG}
    subject: hausp-pg-published
    figures: {fig13_syn240k: [seconds, candidates, peak_mib]}

  # The rest are not in the paper. `make quick` leaves out those with `skip_in: [quick]`.
  repair:
    title: HAUSP-PG as printed against its exact repair
    datasets: [Sign, Kosarak10K, Leviathan]
    miners: [hausp-pg, hausp-pg-published]
    figures: {repair_runtime: [seconds], repair_candidates: [candidates]}
    skip_in: [quick]

  low:
    title: Thresholds 2 to 3 times lower, where the search takes most of the time
    datasets: [Sign, Kosarak10K, Leviathan]
    miners: [surplus, hausp-pg, hausp-pg-published, hausp-pg-trsau, hausp-pg-rsau, simehausm, ehausm]
    xi:
      Sign: [0.4%, 0.5%, 0.6%]
      Kosarak10K: [0.35%, 0.4%, 0.5%]
      Leviathan: [0.35%, 0.4%, 0.5%]
    repeats: 3
    figures: {low_runtime: [seconds], low_candidates: [candidates]}
    skip_in: [quick]

  overview:
    title: Where each miner stands, down to where it explodes (takes over 1.5 s, or hits another limit)
    datasets: [Sign, Kosarak10K, Leviathan, Syn10K]
    miners: [surplus, hausp-pg-published, simehausm, husp-sp]
    xi:
      Sign: [0.2%, 0.5%, 1%, 2%, 5%]
      Kosarak10K: [0.05%, 0.2%, 0.5%, 1%, 2%, 5%]
      Leviathan: [0.1%, 0.2%, 0.5%, 1%, 2%]
      Syn10K: [0.005%, 0.01%, 0.02%, 0.05%, 0.1%, 0.2%]
    repeats: 3
    limits: {seconds: 1.5}
    figures: {overview_runtime: [seconds]}
    skip_in: [quick]

  length:
    title: The same items in ever longer sequences
    datasets: [Leviathan, Leviathan2, Leviathan3, Leviathan5, Leviathan10]
    miners: [surplus, hausp-pg-published, simehausm]
    xi: [0.75%]
    x: mean_length
    repeats: 3
    limits: {seconds: 4}
    figures: {length: [seconds, candidates]}
    skip_in: [quick]

  threads:
    title: Surplus on more threads
    datasets: [Sign, Leviathan, Syn10K]
    miners: [surplus]
    xi: {Sign: [0.15%], Leviathan: [0.06%], Syn10K: [0.006%]}
    threads: [1, 2, 4]
    x: threads
    repeats: 4
    timing: alone # as the runs on several threads must be
    figures: {threads_runtime: [seconds], threads_memory: [peak_mib]}
    skip_in: [quick]

# Your own miners. Describe one here, and add its name to an experiment's `miners`.
# docs/add-a-miner.md has whole recipes, among them one for the authors' Java.
miners:
  # my-miner:
  #   command: java -jar my-miner.jar {input} {xi} {output}
  #   extract: {seconds: 'time: (\S+) s', candidates: 'Candidates: (\d+)'}

datasets:
  # To add a threshold, append it to its list. An experiment's own `xi` takes the place of these.
  # workflow/resources/datasets.yaml says where the paper's datasets come from.
  Sign: {xi: [1.2%, 1.3%, 1.4%, 1.5%, 1.6%, 1.7%]}
  Bible: {xi: [0.5%, 0.6%, 0.7%, 0.8%, 0.9%, 1.0%]}
  Kosarak10K: {xi: [1.0%, 1.2%, 1.4%, 1.6%, 1.8%, 2.0%]}
  Leviathan: {xi: [1.0%, 1.05%, 1.1%, 1.15%, 1.2%, 1.25%]}
  Yoochoose: {xi: [0.05%, 0.06%, 0.07%, 0.08%, 0.09%, 0.10%]}
  Syn160K: {xi: [0.085%, 0.090%, 0.095%, 0.100%, 0.105%, 0.110%]}
  Syn240K: {xi: [0.085%, 0.090%, 0.095%, 0.100%, 0.105%, 0.110%]}

  Leviathan2: {of: Leviathan, join: 2}
  Leviathan3: {of: Leviathan, join: 3}
  Leviathan5: {of: Leviathan, join: 5}
  Leviathan10: {of: Leviathan, join: 10}

  # Your own datasets. Describe one here, and add its name to an experiment's `datasets`.
  # Without `xi`, thresholds are chosen for you. See docs/add-a-dataset.md.
  # Mine: {path: my-data.txt}
  # Shop: {url: "https://example.org/shop.txt"} # the first run gives the `sha256` to add
  # Shop40K: {of: Shop, sequences: 40000} # shrunk or grown; plot such sizes as `scalability` does
