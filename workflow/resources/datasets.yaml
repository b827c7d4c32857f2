# The datasets of the HAUSP-PG paper. Any study can use them by name; see docs/add-a-dataset.md.
# Their `xi` is for a study that gives none. The paper's own study lists them in config.yaml.
# Each `structure` is what `python -m hausp_bench.data.generators.fitting` gives for the file or its relative.
Sign:
  xi: [1.2%, 1.3%, 1.4%, 1.5%, 1.6%, 1.7%]
  url: https://raw.githubusercontent.com/DSI-Lab1/HUSPM/8b1f5f04c941fc2f7f4a0c14ae143d6bc67ffa4a/datasets/SIGN.txt
  sha256: dd6ef8ef5c2dcf835cec7f099d7117b883bd1868fdf1b6d183acc4ba957d7789
  mirrors:
    - url: https://raw.githubusercontent.com/HNUSCS-DMLab/HAUSP-PG/b82fcccf11701f59faf4a42a9fcef0b6dae7ca6c/exp/dataFile/SIGN.txt
    - url: https://www.philippe-fournier-viger.com/spmf/publicdatasets/husp/SIGN_sequence_utility.txt
      sha256: 0b7a3264f11e904a7197244ece83c722e4f78aaf9ec7159ca5934c9fe3985af2
  stand_in:
    structure:
      {popularity: [1400, 1200, 810, 470, 230, 170, 31, 1],
       length_spread: 0.24, repeats: 0, affinity: 0.36, focus: 0.08, order: 0.62}
  published:
    {sequences: 730, items: 267, mean_length: 52, longest: 94,
     itemsets_per_sequence: 51.99, items_per_itemset: 1.0, min_utility: 176, max_utility: 1581,
     mean_utility: 868.95, median_utility: 853, sd_utility: 233.36, skewness: 0.348,
     kurtosis: 3.135}

Bible:
  xi: [0.5%, 0.6%, 0.7%, 0.8%, 0.9%, 1.0%]
  url: https://raw.githubusercontent.com/DSI-Lab1/HUSPM/8b1f5f04c941fc2f7f4a0c14ae143d6bc67ffa4a/datasets/BIBLE.txt
  sha256: ae99159d8b9a239a6520f842bfb661bcaf7c053b37513516a2ec1ad7f6eb8ef1
  mirrors:
    - url: https://raw.githubusercontent.com/HNUSCS-DMLab/HAUSP-PG/b82fcccf11701f59faf4a42a9fcef0b6dae7ca6c/exp/dataFile/BIBLE.txt
    - url: https://www.philippe-fournier-viger.com/spmf/publicdatasets/husp/BIBLE_sequence_utility.txt
      sha256: 66a75abe4f2a326b7b5659c1e05330b00154ff7da28474d4cb84a9751d9b0569
  relative:
    about: the same sequences without utilities
    path: BIBLE_plain.txt
    url: https://raw.githubusercontent.com/DSI-Lab1/TaSRM/d70743426b409e1795aad1a7dd45036a4b0f22b2/datasets/BIBLE.txt
    sha256: dbcbeedd1bc947829fee398dc346e87545fc52bf0ff314e924669e0f0d9b4f3e
    utilities: {}
  stand_in:
    structure:
      {popularity: [79000, 32000, 9900, 3300, 650, 130, 17, 1],
       length_spread: 0.53, repeats: 2.19, affinity: 0.17, focus: 0.13, order: 0.55}
  published:
    {sequences: 36369, items: 13905, mean_length: 21.64, longest: 100,
     itemsets_per_sequence: 17.85, items_per_itemset: 1.0, min_utility: 46, max_utility: 2139,
     mean_utility: 352.43, median_utility: 299, sd_utility: 208.54, skewness: 1.903,
     kurtosis: 8.522}

Kosarak10K:
  xi: [1.0%, 1.2%, 1.4%, 1.6%, 1.8%, 2.0%]
  url: https://raw.githubusercontent.com/DSI-Lab1/HUSPM/8b1f5f04c941fc2f7f4a0c14ae143d6bc67ffa4a/datasets/Kosarak10k.txt
  sha256: b4614c97fd916eb8c7002fb55ac49295fea888e110b17bc5a1956fc60f4fa175
  mirrors:
    - url: https://www.philippe-fournier-viger.com/spmf/publicdatasets/husp/kosarak10k_sequence_utility.txt
      sha256: 1c599339fae455619a183fb0a3a881f12b8b1f6030ee1303b29833d012f4a274
  stand_in:
    structure:
      {popularity: [250000, 32000, 680, 200, 71, 29, 6.5, 1],
       length_spread: 1.55, repeats: 0, affinity: 0.1, focus: 0.56, order: 0.98}
  published:
    {sequences: 10000, items: 10094, mean_length: 8.14, longest: 608,
     itemsets_per_sequence: 8.14, items_per_itemset: 1.0, min_utility: 1, max_utility: 10270,
     mean_utility: 139.63, median_utility: 54, sd_utility: 384.93, skewness: 10.848,
     kurtosis: 182.832}

Leviathan:
  xi: [1.0%, 1.05%, 1.1%, 1.15%, 1.2%, 1.25%]
  url: https://raw.githubusercontent.com/DSI-Lab1/HUSPM/8b1f5f04c941fc2f7f4a0c14ae143d6bc67ffa4a/datasets/Leviathan.txt
  sha256: 60a866bf8c4442d480847556a95a3b05ff6164e4f15c69b80ca0a6e95f93d64f
  stand_in:
    structure:
      {popularity: [17000, 7500, 3100, 890, 230, 51, 9.4, 1],
       length_spread: 0.54, repeats: 2.44, affinity: 0.16, focus: 0.14, order: 0.1}
    utilities: {mean_profit: 2.03, max_profit: 10, max_quantity: 5, profit_per: occurrence}
  published:
    {sequences: 5834, items: 9025, mean_length: 33.81, longest: 100,
     itemsets_per_sequence: 26.34, items_per_itemset: 1.0, min_utility: 22, max_utility: 685,
     mean_utility: 205.55, median_utility: 180, sd_utility: 118.19, skewness: 1.039,
     kurtosis: 3.800}

Yoochoose:
  xi: [0.05%, 0.06%, 0.07%, 0.08%, 0.09%, 0.10%]
  url: https://raw.githubusercontent.com/DSI-Lab1/HUSPM/8b1f5f04c941fc2f7f4a0c14ae143d6bc67ffa4a/datasets/Yoochoose.txt
  sha256: 4ff6681dbbecc0077aa218ecc75d7b1af4d76cf9681a23ec2606ecd640211cf7
  mirrors:
    - url: https://raw.githubusercontent.com/HNUSCS-DMLab/HAUSP-PG/b82fcccf11701f59faf4a42a9fcef0b6dae7ca6c/exp/dataFile/Yoochoose.txt
  relative:
    about: 80,000 purchases that are probably a sample of it
    path: LUSPM_Synthetic_80000.txt
    url: https://raw.githubusercontent.com/Zhidong-Lin/LUSPM/52186cc430b903a74b7a17ab3a7e23d4aef0610f/target/classes/item/Synthetic_80000.txt
    sha256: 40020a15bf24cb8c28735602c8c969bcd482e8287044cbba99ae6351754efd2f
    sequences: 234300
  stand_in:
    structure:
      {popularity: [2900, 1000, 930, 510, 220, 64, 8.6, 1],
       length_spread: 0.78, repeats: 10, affinity: 0.6, focus: 0.11, order: 0.34}
    utilities: {mean_profit: 3660, max_profit: 300000, max_quantity: 1}
  published:
    {sequences: 234300, items: 16004, mean_length: 2.25, longest: 112,
     itemsets_per_sequence: 1.14, items_per_itemset: 1.97, min_utility: 93, max_utility: 802253,
     mean_utility: 8235.12, median_utility: 4655, sd_utility: 12598.23, skewness: 9.839,
     kurtosis: 253.801}

# The paper gives utilities only for Syn160K, which is Syn80K twice; they stand under Syn80K.
Syn10K:
  url: https://raw.githubusercontent.com/DSI-Lab1/HUSPM/8b1f5f04c941fc2f7f4a0c14ae143d6bc67ffa4a/datasets/Scalability_10K.txt
  sha256: e9142a42f6b584370cc6b1b889d41235121964a1cff08fc0e32160f7d1dac87c
  mirrors:
    - url: https://raw.githubusercontent.com/HNUSCS-DMLab/HAUSP-PG/b82fcccf11701f59faf4a42a9fcef0b6dae7ca6c/exp/dataFile/Scalability_10K.txt
  stand_in:
    quest: &syn
      {sequences: 10000, itemsets_per_sequence: 8, items_per_itemset: 4,
       itemsets_per_pattern: 6, items_per_pattern_itemset: 3}
    utilities: &syn_utilities {mean_profit: 2.03, max_profit: 10, max_quantity: 5}
    seed: 2
  published:
    {sequences: 10000, items: 7313, mean_length: 27.11, longest: 213,
     itemsets_per_sequence: 6.23, items_per_itemset: 4.35}

Syn80K:
  url: https://raw.githubusercontent.com/DSI-Lab1/HUSPM/8b1f5f04c941fc2f7f4a0c14ae143d6bc67ffa4a/datasets/Scalability_80K.txt
  sha256: a3dc70b906c7fd253713020318eddb2192c8a26abba22c4212e09a4518857caa
  mirrors:
    - url: https://raw.githubusercontent.com/HNUSCS-DMLab/HAUSP-PG/b82fcccf11701f59faf4a42a9fcef0b6dae7ca6c/exp/dataFile/Scalability_80K.txt
  relative:
    about: 20,000 sequences of its kind without utilities
    path: syn20K_plain.txt
    url: https://raw.githubusercontent.com/DSI-Lab1/TaSRM/d70743426b409e1795aad1a7dd45036a4b0f22b2/datasets/syn20K.txt
    sha256: 237568d2baf311228c1dd2caaba2f101f7b916eb0a4a0da662ca2c1ff1a02a92
    sequences: 79718
    utilities: *syn_utilities
  stand_in: {quest: {<<: *syn, sequences: 79718}, utilities: *syn_utilities, seed: 2}
  published:
    {sequences: 79718, items: 7584, mean_length: 26.80, longest: 213,
     itemsets_per_sequence: 6.20, items_per_itemset: 4.32, min_utility: 1, max_utility: 1286,
     mean_utility: 165.90, median_utility: 141, sd_utility: 113.35, skewness: 1.269,
     kurtosis: 5.346}

Syn160K:
  xi: [0.085%, 0.090%, 0.095%, 0.100%, 0.105%, 0.110%]
  copies: 2
  of: Syn80K
Syn240K:
  xi: [0.085%, 0.090%, 0.095%, 0.100%, 0.105%, 0.110%]
  copies: 3
  of: Syn80K
Syn320K: {copies: 4, of: Syn80K}
Syn400K: {copies: 5, of: Syn80K}
