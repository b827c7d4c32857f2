version: 2
title: The third format
repeats: 2
metrics: {hit_rate: patterns / candidates}
datasets:
  Example: {path: example.txt, xi: [12%]}
experiments:
  paced: {datasets: [Example], miners: [hausp-pg], sweep: {max_length: [2]}, figures: {third: [hit_rate]}}
  alone: {datasets: [Example], miners: [surplus], timing: alone, figures: {alone: [seconds]}}
