# What `hausp-bench revisions` times. The three miners cover both kernels and all kinds of bound.
# The data is generated, so that every machine has it, and is large enough that 3% of a run is more
# than the gate's `--min-seconds`.
repeats: {min: 8, max: 60, precision: 2%, seconds: 8}
allow_stand_ins: true
only: [gate]

experiments:
  gate:
    datasets: [GateText, GateBaskets]
    miners: [surplus, hausp-pg, simehausm]

datasets:
  GateText:
    xi: [0.15%]
    stand_in:
      model: zipf
      like: {sequences: 10000, items: 3000, mean_length: 30, longest: 100, items_per_itemset: 1,
             mean_utility: 200, max_utility: 700, sd_utility: 100}
  GateBaskets:
    xi: [0.015%]
    stand_in:
      model: quest
      like: {sequences: 30000, items: 5000, mean_length: 25, longest: 100, items_per_itemset: 4,
             mean_utility: 160, max_utility: 700, sd_utility: 100}
