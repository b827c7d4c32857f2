version: 3
title: The fourth format
repeats: 2
passes: 2
datasets:
  Example: {path: example.txt, xi: [12%]}
experiments:
  paced: {datasets: [Example], miners: [hausp-pg], sweep: {maximal: [true]}, figures: {fourth: {metrics: [seconds]}}}
  alone: {datasets: [Example], miners: [surplus], timing: alone, figures: {alone: [seconds]}}
