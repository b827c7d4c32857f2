version: 2
title: Names that later formats took for columns of their own
repeats: 2
miners:
  named:
    command: "echo {timing} {max_pattern_length} pace 2.5 found 6"
    extract: {pace: 'pace (\S+)', statistics: 'pace (\d)', patterns: 'found (\d+)'}
    exact: false
datasets:
  Example: {path: example.txt, xi: [12%]}
experiments:
  names:
    datasets: [Example]
    miners: [named, hausp-pg]
    sweep: {timing: [early, paced], max_pattern_length: [3]}
    figures: {names: [pace]}
