# Every figure in a few minutes: one repeat, and fewer of the thresholds that config.yaml comes
# with. Whatever you add there is measured too.
repeats: 1
limits: {seconds: 10}
skip_xi:
  Sign: [0.29%, 1.3%, 1.5%, 1.6%]
  Bible: [0.6%, 0.8%, 0.9%]
  Kosarak10K: [0.2%, 0.3%, 1.2%, 1.6%, 1.8%]
  Leviathan: [0.15%, 0.2%, 1.05%, 1.15%, 1.2%]
  Yoochoose: [0.06%, 0.08%, 0.09%]
  Syn10K: [0.01%, 0.015%]
  Syn160K: [0.090%, 0.095%, 0.100%, 0.105%]
  Syn240K: [0.090%, 0.095%, 0.100%, 0.105%]
