# What `hausp-bench revisions` and `history` time. Together these reach every kernel and kind of bound.
# The data is generated, so that every machine has it, and is large enough that 3% of a run is more
# than the gate's `--min-seconds`.
repeats: {min: 8, max: 60, precision: 2%, seconds: 8}
allow_stand_ins: true
passes: 1
only: [gate, gate-total, gate-gap, gate-top-k]

experiments:
  gate:
    datasets: [GateText, GateBaskets]
    miners: [surplus, hausp-pg, simehausm]
  gate-total:
    datasets: [GateText]
    miners: [surplus-total]
    xi: [0.5%]
  gate-gap:
    datasets: [GateText]
    miners: [surplus]
    sweep: {max_gap: [3]}
  gate-top-k:
    datasets: [GateText]
    miners: [surplus]
    sweep: {top_k: [2000]}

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
