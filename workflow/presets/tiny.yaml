# Every miner and every kind of figure on small generated data, in about a minute. CI runs this,
# and holds its exact columns against tests/baseline.csv.
repeats: 1
allow_stand_ins: true
only: [tiny, tiny-size, tiny-threads]

experiments:
  tiny:
    title: Every miner on small generated data
    datasets: [TinyText, TinyBaskets]
    miners:
      [surplus, hausp-pg, hausp-pg-published, hausp-pg-trsau, hausp-pg-rsau, simehausm, ehausm, husp-sp]
  tiny-size:
    title: Copies of one file
    datasets: [TinyBaskets, TinyBaskets3]
    miners: [hausp-pg]
    xi: [1%]
    x: size
    figures: {tiny_size: [seconds, candidates, peak_mib]}
  tiny-threads:
    title: Surplus on more threads
    datasets: [TinyText]
    miners: [surplus]
    xi: [1%]
    threads: [1, 2]
    x: threads
    figures: {tiny_threads: [seconds]}

datasets:
  TinyText:
    xi: [1%, 2%]
    stand_in:
      model: zipf
      like: {sequences: 500, items: 200, mean_length: 15, longest: 40, items_per_itemset: 1,
             mean_utility: 150, max_utility: 500, sd_utility: 60}
  TinyBaskets:
    xi: [0.5%, 1%]
    stand_in:
      model: quest
      like: {sequences: 600, items: 100, mean_length: 12, longest: 30, items_per_itemset: 3,
             mean_utility: 80, max_utility: 200, sd_utility: 40}
  TinyBaskets3: {copies: 3, of: TinyBaskets}
