# yaml-language-server: $schema=workflow/schemas/config.schema.yaml
# A study: `hausp-bench run` measures what is new, and writes results/paper/ and figures/paper/.
version: 3
title: My miner against HAUSP-PG

# Each point is repeated until its time is known to 3%, or it has had 5 runs and 5 seconds.
repeats: {min: 5, max: 60, precision: 3%, seconds: 5}
limits: {seconds: 30}

miners:
  mine:
    label: Mine
    callable: miner.py:mine
  # A program in any language, which writes lines like `1 3 -1 5 -1 #UTIL: 116`:
  # compiled:
  #   build: cc -O2 -o miner miner.c
  #   command: ./miner {input} {xi} {output}
  #   extract: {candidates: 'candidates: (\d+)'}

datasets:
  Baskets: # made by IBM Quest's generator
    quest: {sequences: 300, itemsets_per_sequence: 5, items: 200, patterns: 50, pattern_itemsets: 200}
    xi: [1.5%, 2%, 3%]
  # Shop: {path: shop.txt, xi: auto}
  # Shop40K: {of: Shop, sequences: 40000} # shrunk or grown; plot sizes with `x: size`

experiments:
  main:
    title: Runtime against the threshold
    datasets: [Baskets] # The paper's go by name: Sign, Leviathan, Kosarak10K, Syn10K, Bible, ...
    miners: [mine, hausp-pg, simehausm]
    figures: {runtime: [seconds], memory: [peak_mib]}
  # over-k: # for a miner that takes top_k
  #   datasets: [Baskets]
  #   miners: [surplus, hausp-pg]
  #   sweep: {top_k: [10, 100, 1000]}

style: {width: 8.5cm, font: serif, font_size: 8} # one column of a two-column paper
