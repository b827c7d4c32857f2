# Laid over the `tiny` preset by .ci/measure-tiny. The counted points reach every miner and kernel.
version: 3 # For `closed`. The preset cannot say so, as it is also laid over older configs.
only: [tiny, tiny-size, tiny-threads, tiny-kernels, tiny-gap, tiny-top-k, tiny-closed]

experiments:
  tiny-kernels: {count_instructions: true}
  tiny-gap: {count_instructions: true}
  tiny-top-k: {count_instructions: true}
  tiny-closed:
    title: Only closed patterns
    datasets: [TinyDeep]
    miners: [husp-sp]
    xi: [0.2%]
    sweep: {closed: [true]}
    count_instructions: true
    figures: {tiny_closed: [instructions]}
