# The paper's figures 6 to 13 in a few minutes: few repeats, and four of the six thresholds where
# runs are long or find very many patterns. Whatever you add to config.yaml is measured too. A point
# that takes a quarter of a second is run once, and so has no interval.
repeats: {min: 1, max: 5, precision: null, seconds: 0.25}
passes: 1
skip_xi:
  Sign: [1.2%, 1.3%]
  Bible: [0.5%, 0.6%]
  Leviathan: [1.0%, 1.05%]
  Yoochoose: [0.05%, 0.06%]
  Syn160K: [0.085%, 0.090%]
  Syn240K: [0.095%, 0.105%]
