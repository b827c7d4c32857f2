# yaml-language-server: $schema=../../workflow/schemas/config.schema.yaml
# A length curve, bars by dataset, an ablation and a table of counters, on generated data.
# In this folder: `hausp-bench run`, then `pdflatex paper.tex`.
version: 3
title: Four kinds of experiment
repeats: 5

datasets:
  Baskets:
    quest: {sequences: 240, itemsets_per_sequence: 4, items: 2000, patterns: 300, pattern_itemsets: 1000}
  Clicks:
    quest: {sequences: 2000, items_per_itemset: 1, items_per_pattern_itemset: 1, items: 300, patterns: 100}
  Clicks4: {of: Clicks, join: 4} # each 4 sequences become one
  Clicks8: {of: Clicks, join: 8}
  Clicks12: {of: Clicks, join: 12}

miners:
  mine:
    label: Mine
    command: python3 miner.py {input} {xi} {output} {drop_items} {by_length}
    extract: {seconds: 'seconds: (.+)', candidates: 'candidates: (.+)', scans: 'scans: (.+)'}

metrics:
  hit_rate: 100 * patterns / candidates

experiments:
  length:
    title: Longer sequences
    datasets: [Clicks, Clicks4, Clicks8, Clicks12]
    miners: [surplus, hausp-pg, simehausm]
    xi: [1%]
    x: mean_length
    figures: {length: [seconds]}

  datasets:
    title: Candidates on each dataset
    datasets: [Baskets, Clicks, Clicks8]
    miners: [surplus, hausp-pg, simehausm]
    xi: [1%]
    x: dataset
    figures: {bars: [candidates]}

  ablation:
    title: What each rule saves
    datasets: [Baskets]
    miners: [mine]
    xi: [2%, 2.25%, 2.5%]
    sweep: {drop_items: [on, off], by_length: [on, off]}
    labels:
      mine drop_items=on by_length=on: Both rules
      mine drop_items=on by_length=off: Item rule only
      mine drop_items=off by_length=on: Length rule only
      mine drop_items=off by_length=off: Neither
    figures: {ablation: [candidates]}
    tables: {counters: [candidates, scans, hit_rate]}

style:
  width: 8.5cm
  font: serif
  font_size: 8
  axis_labels: {scans: Scans, hit_rate: Hit rate (%)}
