# Laid over the `tiny` preset by .ci/measure-tiny. Together these reach every miner and every kernel.
experiments:
  tiny-kernels: {count_instructions: true}
  tiny-gap: {count_instructions: true}
  tiny-top-k: {count_instructions: true}
