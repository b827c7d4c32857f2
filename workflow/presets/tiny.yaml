# Every miner and every kind of figure on small generated data, in about a minute. CI runs this,
# with the instructions that .ci/counted.yaml asks for, and holds it against tests/baseline.csv.
repeats: 1
passes: 1
allow_stand_ins: true
only: [tiny, tiny-size, tiny-threads, tiny-kernels, tiny-gap, tiny-top-k]

experiments:
  tiny:
    title: Every miner on small generated data
    datasets: [TinyText, TinyBaskets]
    miners: &every-miner
      [surplus, surplus-total, hausp-pg, hausp-pg-published, hausp-pg-trsau, hausp-pg-rsau,
       simehausm, ehausm, husp-sp]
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
  tiny-kernels:
    title: Every miner on a search that is long enough to count
    datasets: [TinyDeep]
    miners: *every-miner
    figures: {tiny_kernels: [candidates]}
  tiny-gap:
    title: With a greatest gap
    datasets: [TinyDeep]
    miners: [surplus]
    xi: [0.08%]
    sweep: {max_gap: [8]}
    figures: {tiny_gap: [candidates]}
  tiny-top-k:
    title: The best patterns
    datasets: [TinyDeep]
    miners: [surplus]
    sweep: {top_k: [2500]}
    figures: {tiny_top_k: [candidates]}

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
  TinyDeep:
    xi: [0.3%]
    stand_in:
      model: zipf
      like: {sequences: 4000, items: 300, mean_length: 16, longest: 40, items_per_itemset: 2,
             mean_utility: 150, max_utility: 500, sd_utility: 60}
  TinyBaskets3: {copies: 3, of: TinyBaskets}
