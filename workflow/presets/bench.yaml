# The speed panels of `make bench`. Ratios are to the first miner, or to the baseline that you name.
repeats: {min: 5, max: 40, precision: 3%, seconds: 3}
limits: {seconds: 120, output_mib: 1000}
passes: 1
timing: alone # Runs on two threads cannot be paced, and all in a panel are timed alike.
only:
  [speed, speed-total, speed-total-heavy, speed-total-top, speed-heavy, speed-long, speed-top-1000, speed-top-100]

experiments:
  speed:
    title: Average utility
    datasets: [Sign, Kosarak10K, Leviathan, Syn10K]
    miners: [surplus, hausp-pg, simehausm]
    threads: [1, 2]
    xi:
      Sign: [0.5%, 1.2%]
      Kosarak10K: [0.2%, 1.0%]
      Leviathan: [0.2%, 1.0%]
      Syn10K: [0.01%, 0.1%]
  speed-total:
    title: Total utility
    datasets: [Sign, Kosarak10K, Leviathan, Syn10K]
    miners: [husp-sp, surplus-total]
    threads: [1, 2]
    xi: {Sign: [2%], Kosarak10K: [1%], Leviathan: [1.25%], Syn10K: [0.1%]}
  speed-total-heavy:
    title: Long searches by total utility
    datasets: [Sign, Kosarak10K, Leviathan, MSNBC]
    miners: [husp-sp, surplus-total]
    threads: [1, 2]
    xi: {Sign: [2%], Kosarak10K: [0.9%], Leviathan: [0.5%], MSNBC: [2%]}
  speed-total-top:
    title: The 100 best by total utility
    datasets: [Sign, Kosarak10K, Leviathan, Syn10K]
    miners: [surplus-total]
    threads: [1, 2]
    sweep: {top_k: [100]}
  speed-heavy:
    title: Long searches
    datasets: [Sign, Leviathan, MSNBC, Purchases80K, OnlineRetail]
    miners: [surplus]
    threads: [1, 2]
    xi:
      Sign: [0.1%]
      Leviathan: [0.04%]
      MSNBC: [0.3%]
      Purchases80K: [0.006%]
      OnlineRetail: [0.05%]
  speed-long:
    title: Long sequences
    datasets: [Leviathan10, Leviathan20, OnlineRetail]
    miners: [surplus]
    threads: [1, 2]
    xi:
      Leviathan10: [0.68%]
      Leviathan20: [0.49%, 0.51%]
      OnlineRetail: [0.0688%]
  speed-top-1000:
    title: The 1,000 best in long sequences
    datasets: [Leviathan10]
    miners: [surplus]
    threads: [1, 2]
    sweep: {top_k: [1000]}
  speed-top-100:
    title: The 100 best in longer sequences
    datasets: [Leviathan20]
    miners: [surplus]
    threads: [1, 2]
    sweep: {top_k: [100]}

datasets: # docs/speed.md says where these come from
  Leviathan10: {of: Leviathan, join: 10}
  Leviathan20: {of: Leviathan, join: 20}
  MSNBC: {path: MSNBC.txt}
  OnlineRetail: {path: online-retail.csv.gz}
  Purchases80K:
    path: LUSPM_Synthetic_80000.txt
    url: https://raw.githubusercontent.com/Zhidong-Lin/LUSPM/52186cc430b903a74b7a17ab3a7e23d4aef0610f/target/classes/item/Synthetic_80000.txt
    sha256: 40020a15bf24cb8c28735602c8c969bcd482e8287044cbba99ae6351754efd2f
