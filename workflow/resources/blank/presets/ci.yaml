# What CI holds against baseline.csv: answers, candidates and counted instructions. It needs valgrind.
# To make or refresh the baseline, run this and commit the file:
#     hausp-bench run --preset ci && cp results/ci/runs.csv baseline.csv
repeats: 1
passes: 1
count_instructions: true
only: [ci]

experiments:
  ci:
    title: Instructions against the threshold
    datasets: [Baskets]
    miners: [mine]
    xi: [3%] # Keep it small: valgrind takes some 30 times as long.
    figures: {instructions: [instructions]}
