# Written by `make schema`.
$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  Dataset:
    additionalProperties: false
    properties:
      path:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        description: One local file (not a folder), relative to this folder or to one in `HAUSP_DATA`.
        title: Path
      url:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Where to download the file.
        title: Url
      sha256:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: The file's checksum. Needed with `url`; leave it out once, and the error gives it.
        title: Sha256
      mirrors:
        default: []
        description: More places to try in turn, each a `url` and, if it differs, a `sha256`.
        items:
          $ref: '#/$defs/Mirror'
        title: Mirrors
        type: array
      read:
        additionalProperties:
          anyOf:
          - type: boolean
          - type: string
          - items:
              type: string
            type: array
        description: Options for the reader, such as an event log's columns.
        title: Read
        type: object
      utilities:
        anyOf:
        - $ref: '#/$defs/Utilities'
        - type: 'null'
        default: null
        description: Give each item a random profit times a random quantity; `{}` takes the defaults.
      seed:
        default: 0
        description: The seed of all that is random in it.
        exclusiveMaximum: 4294967296
        minimum: 0
        title: Seed
        type: integer
      keep_times:
        default: false
        description: Write times into the prepared file. A sweep of a parameter that needs them sets this.
        title: Keep Times
        type: boolean
      quest:
        anyOf:
        - $ref: '#/$defs/Quest'
        - type: 'null'
        default: null
        description: Make the dataset with IBM Quest's generator.
      of:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        description: Another dataset, to make this one from.
        title: Of
      sequences:
        anyOf:
        - minimum: 1
          type: integer
        - type: 'null'
        default: null
        description: 'With `of`: shrink or grow it to this many, by whole copies and then a random part.'
        title: Sequences
      copies:
        anyOf:
        - maximum: 10000
          minimum: 1
          type: integer
        - type: 'null'
        default: null
        description: 'With `of`: this many copies of it.'
        title: Copies
      fraction:
        anyOf:
        - type: string
        - type: number
        - type: 'null'
        default: null
        description: 'With `of`: a random part of its sequences, such as `0.4`, within any larger part.'
        title: Fraction
      join:
        anyOf:
        - minimum: 1
          type: integer
        - type: 'null'
        default: null
        description: 'With `of`: make each run of this many consecutive sequences into one.'
        title: Join
      xi:
        anyOf:
        - type: string
        - type: number
        - items:
            anyOf:
            - type: string
            - type: number
          type: array
        default: auto
        description: The thresholds, such as `[1%, 0.02]`, or `auto`.
        title: Xi
      min_utility:
        anyOf:
        - type: string
        - type: number
        - items:
            anyOf:
            - type: string
            - type: number
          type: array
        - type: 'null'
        default: null
        description: Absolute thresholds in place of `xi`, such as `[30000, 35000]`.
        title: Min Utility
      published:
        additionalProperties:
          type: number
        description: Published statistics, named as in `hausp stats --json`.
        title: Published
        type: object
      relative:
        anyOf:
        - $ref: '#/$defs/Relative'
        - type: 'null'
        default: null
        description: A related real file, which stands in if this one cannot be had.
      stand_in:
        anyOf:
        - $ref: '#/$defs/StandIn'
        - type: 'null'
        default: null
        description: How to generate a stand-in, if neither can be had.
    title: Dataset
    type: object
  Experiment:
    additionalProperties: false
    properties:
      datasets:
        description: Names from `datasets`, or of the paper's datasets.
        items:
          minLength: 1
          type: string
        minItems: 1
        title: Datasets
        type: array
      miners:
        description: Built-in miners, or names from `miners`.
        items:
          minLength: 1
          type: string
        minItems: 1
        title: Miners
        type: array
      xi:
        description: Thresholds instead of the datasets' own, for all or by dataset.
        oneOf:
        - anyOf:
          - type: string
          - type: number
          - items:
              anyOf:
              - type: string
              - type: number
            type: array
        - additionalProperties:
            anyOf:
            - type: string
            - type: number
            - items:
                anyOf:
                - type: string
                - type: number
              type: array
          type: object
        title: Xi
      min_utility:
        description: Absolute thresholds, likewise.
        oneOf:
        - anyOf:
          - type: string
          - type: number
          - items:
              anyOf:
              - type: string
              - type: number
            type: array
        - additionalProperties:
            anyOf:
            - type: string
            - type: number
            - items:
                anyOf:
                - type: string
                - type: number
              type: array
          type: object
        title: Min Utility
      sweep:
        additionalProperties:
          items:
            anyOf:
            - type: boolean
            - type: number
            - type: string
          minItems: 1
          type: array
        description: 'Parameters, each with its values: options such as `top_k`, or names of your own.'
        title: Sweep
        type: object
      threads:
        default:
        - 1
        description: Thread counts, for the miners that take one.
        items:
          maximum: 1024
          minimum: 1
          type: integer
        minItems: 1
        title: Threads
        type: array
      repeats:
        anyOf:
        - type: integer
        - $ref: '#/$defs/Repeats'
        - type: 'null'
        default: null
        description: In place of the study's `repeats`.
      limits:
        anyOf:
        - $ref: '#/$defs/Limits'
        - type: 'null'
        default: null
        description: In place of the study's `limits`, key by key.
      timing:
        anyOf:
        - $ref: '#/$defs/Timing'
        - type: 'null'
        default: null
        description: In place of the study's `timing`.
      count_instructions:
        anyOf:
        - type: boolean
        - type: 'null'
        default: null
        description: In place of the study's `count_instructions`.
        title: Count Instructions
      skip_in:
        default: []
        description: Presets that leave this experiment out, unless `only` names it.
        items:
          minLength: 1
          type: string
        title: Skip In
        type: array
      x:
        default: ''
        description: 'The horizontal axis: a threshold, `threads`, a parameter, a statistic or `dataset`.'
        title: X
        type: string
      title:
        default: ''
        description: The figures' caption.
        title: Title
        type: string
      labels:
        additionalProperties:
          minLength: 1
          type: string
        description: Other names for miners, or for variants such as `mine prune=off`, in this experiment.
        title: Labels
        type: object
      subject:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        description: The miner whose speed-ups are shown. Else the first of your own, or else the first.
        title: Subject
      figures:
        additionalProperties:
          anyOf:
          - items:
              type: string
            type: array
          - $ref: '#/$defs/Selection'
        description: File names, each with a list of the metrics to plot, or with keys that choose more.
        title: Figures
        type: object
      tables:
        additionalProperties:
          anyOf:
          - items:
              type: string
            type: array
          - $ref: '#/$defs/Selection'
        description: Likewise, the tables.
        title: Tables
        type: object
    required:
    - datasets
    - miners
    title: Experiment
    type: object
  Limits:
    additionalProperties: false
    properties:
      seconds:
        default: 30
        description: Time, from opening the input.
        exclusiveMinimum: 0
        maximum: 10000000
        title: Seconds
        type: number
      memory_mib:
        default: 4096
        description: Resident memory of the miner and all its processes.
        minimum: 1
        title: Memory Mib
        type: integer
      output_mib:
        default: 100
        description: Everything that the miner prints and writes to `{output}`.
        exclusiveMinimum: 0
        title: Output Mib
        type: number
    title: Limits
    type: object
  MinerConfig:
    additionalProperties: false
    properties:
      command:
        anyOf:
        - type: string
        - items:
            anyOf:
            - type: string
            - type: number
          type: array
        default: []
        description: A command template, as one string or a list of words.
        title: Command
      callable:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: A Python function, as `module:function` or `file.py:function`.
        title: Callable
      extract:
        additionalProperties:
          type: string
        description: Regular expressions, one group each, for `patterns`, `candidates`, `seconds` or others.
        title: Extract
        type: object
      build:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        description: A shell command that builds the miner, run before anything is measured.
        title: Build
      code:
        anyOf:
        - items:
            minLength: 1
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        description: Globs of the miner's own files. Without it, its code is the study's whole folder.
        title: Code
      watch:
        default: []
        description: Globs of further files whose change makes the miner's results stale.
        items:
          minLength: 1
          type: string
        title: Watch
        type: array
      label:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        description: The name in figures and tables.
        title: Label
      measure:
        default: average
        description: '`average` or `total` utility.'
        enum:
        - average
        - total
        title: Measure
        type: string
      reference:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        description: The miner whose answers are the right ones, or its own name. Else an exact built-in
          one.
        title: Reference
      exact:
        default: true
        description: With `false`, a wrong answer is flagged but does not fail the workflow.
        title: Exact
        type: boolean
    title: MinerConfig
    type: object
  Mirror:
    additionalProperties: false
    properties:
      url:
        title: Url
        type: string
      sha256:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        title: Sha256
    required:
    - url
    title: Mirror
    type: object
  Quest:
    additionalProperties: false
    properties:
      sequences:
        description: The number of sequences (D).
        minimum: 1
        title: Sequences
        type: integer
      itemsets_per_sequence:
        default: 10
        description: The mean number of itemsets that a sequence has room for (C).
        maximum: 500
        minimum: 1
        title: Itemsets Per Sequence
        type: number
      items_per_itemset:
        default: 2.5
        description: The mean number of items that an itemset has room for (T).
        maximum: 100
        minimum: 1
        title: Items Per Itemset
        type: number
      itemsets_per_pattern:
        default: 4
        description: The mean number of itemsets in a planted pattern (S).
        maximum: 100
        minimum: 1
        title: Itemsets Per Pattern
        type: number
      items_per_pattern_itemset:
        default: 1.25
        description: The mean number of items in an itemset of a planted pattern (I).
        maximum: 100
        minimum: 1
        title: Items Per Pattern Itemset
        type: number
      items:
        default: 10000
        description: The number of items to choose from (N).
        maximum: 10000000
        minimum: 1
        title: Items
        type: integer
      patterns:
        default: 5000
        description: The number of planted patterns (NS).
        maximum: 100000
        minimum: 1
        title: Patterns
        type: integer
      pattern_itemsets:
        default: 25000
        description: The number of itemsets that they are made of (NI).
        maximum: 100000
        minimum: 1
        title: Pattern Itemsets
        type: integer
    required:
    - sequences
    title: Quest
    type: object
  Relative:
    additionalProperties: false
    properties:
      path:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        description: One local file (not a folder), relative to this folder or to one in `HAUSP_DATA`.
        title: Path
      url:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Where to download the file.
        title: Url
      sha256:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: The file's checksum. Needed with `url`; leave it out once, and the error gives it.
        title: Sha256
      mirrors:
        default: []
        description: More places to try in turn, each a `url` and, if it differs, a `sha256`.
        items:
          $ref: '#/$defs/Mirror'
        title: Mirrors
        type: array
      read:
        additionalProperties:
          anyOf:
          - type: boolean
          - type: string
          - items:
              type: string
            type: array
        description: Options for the reader, such as an event log's columns.
        title: Read
        type: object
      utilities:
        anyOf:
        - $ref: '#/$defs/Utilities'
        - type: 'null'
        default: null
        description: Give each item a random profit times a random quantity; `{}` takes the defaults.
      seed:
        default: 0
        description: The seed of all that is random in it.
        exclusiveMaximum: 4294967296
        minimum: 0
        title: Seed
        type: integer
      keep_times:
        default: false
        description: Write times into the prepared file. A sweep of a parameter that needs them sets this.
        title: Keep Times
        type: boolean
      about:
        default: ''
        description: How it is related to the real file, in a few words.
        title: About
        type: string
      sequences:
        anyOf:
        - minimum: 1
          type: integer
        - type: 'null'
        default: null
        description: Take or repeat its sequences until there are this many.
        title: Sequences
    title: Relative
    type: object
  Repeats:
    additionalProperties: false
    properties:
      min:
        default: 5
        description: The fewest runs of a point, whatever they cost.
        minimum: 1
        title: Min
        type: integer
      max:
        default: 60
        description: The most.
        minimum: 1
        title: Max
        type: integer
      precision:
        anyOf:
        - anyOf:
          - type: string
          - type: number
          lt: 1
        - type: 'null'
        default: 0.03
        description: Enough when the time's 95% interval reaches no further to either side; `null` has
          no aim.
        title: Precision
      seconds:
        default: 10
        description: The time that one point may take in all, once it has had `min` runs.
        exclusiveMinimum: 0
        title: Seconds
        type: number
    title: Repeats
    type: object
  Selection:
    additionalProperties: false
    properties:
      metrics:
        description: What it shows, such as `[seconds, peak_mib]`.
        items:
          type: string
        minItems: 1
        title: Metrics
        type: array
      miners:
        anyOf:
        - items:
            minLength: 1
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        description: Only these of the experiment's miners.
        title: Miners
      datasets:
        anyOf:
        - items:
            minLength: 1
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        description: Only these of the experiment's datasets.
        title: Datasets
    required:
    - metrics
    title: Selection
    type: object
  StandIn:
    additionalProperties: false
    properties:
      structure:
        anyOf:
        - $ref: '#/$defs/Structure'
        - type: 'null'
        default: null
        description: Generate sequences of the published size with this structure.
      quest:
        anyOf:
        - $ref: '#/$defs/Quest'
        - type: 'null'
        default: null
        description: Generate them with IBM Quest's generator; the keys are those of a dataset's `quest`.
      utilities:
        anyOf:
        - $ref: '#/$defs/Utilities'
        - type: 'null'
        default: null
        description: Their utilities; the keys are those of a dataset's `utilities`.
      model:
        anyOf:
        - enum:
          - zipf
          - quest
          type: string
        - type: 'null'
        default: null
        description: 'Or match the published statistics alone: `zipf` for text and clicks, `quest` for
          baskets.'
        title: Model
      top_share:
        default: 0.07
        description: For `zipf`, the commonest item's share of all occurrences.
        exclusiveMinimum: 0
        maximum: 1
        title: Top Share
        type: number
      distinct:
        default: false
        description: For `zipf`, whether a sequence has each item at most once.
        title: Distinct
        type: boolean
      like:
        additionalProperties:
          type: number
        description: Statistics to fit where none are published.
        title: Like
        type: object
      seed:
        default: 0
        description: The generator's seed.
        exclusiveMaximum: 4294967296
        minimum: 0
        title: Seed
        type: integer
    title: StandIn
    type: object
  Structure:
    additionalProperties: false
    properties:
      popularity:
        description: Items' weights, at ranks in equal ratios from the first to the last.
        items:
          exclusiveMinimum: 0
          type: number
        minItems: 2
        title: Popularity
        type: array
      length_spread:
        description: The standard deviation of the logarithm of a sequence's length.
        maximum: 3
        minimum: 0
        title: Length Spread
        type: number
      repeats:
        description: What an item's weight is multiplied by, once the sequence has it.
        maximum: 1000
        minimum: 0
        title: Repeats
        type: number
      affinity:
        description: The chance that an item brings its companion.
        maximum: 1
        minimum: 0
        title: Affinity
        type: number
      focus:
        description: The share of the topics that a sequence ignores.
        maximum: 0.9
        minimum: 0
        title: Focus
        type: number
      order:
        description: How strongly items keep to a usual place in the sequence.
        maximum: 1
        minimum: 0
        title: Order
        type: number
    required:
    - popularity
    - length_spread
    - repeats
    - affinity
    - focus
    - order
    title: Structure
    type: object
  Style:
    additionalProperties: false
    properties:
      width:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Of every figure, in `in`, `cm`, `mm` or `pt`, such as `8.5cm`. Else it suits the
          panels.
        title: Width
      height:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Of every figure, with its legend and notes. Else it suits the panels.
        title: Height
      columns:
        anyOf:
        - maximum: 12
          minimum: 1
          type: integer
        - type: 'null'
        default: null
        description: The panels in a row. Else a number that fills every row, if one fits.
        title: Columns
      colours:
        additionalProperties:
          type: string
        description: 'By miner, such as `{mine: crimson, surplus: ''#0072B2''}`.'
        title: Colours
        type: object
      font:
        default: sans-serif
        description: '`sans-serif`, `serif`, or the name of an installed font.'
        minLength: 1
        title: Font
        type: string
      font_size:
        default: 9
        description: In points.
        maximum: 24
        minimum: 5
        title: Font Size
        type: number
      greyscale:
        default: false
        description: With `true`, only shades and markers tell the miners apart.
        title: Greyscale
        type: boolean
      x_axis:
        default: auto
        description: '`log`, `linear`, or `auto` to choose for each figure.'
        enum:
        - auto
        - log
        - linear
        title: X Axis
        type: string
      y_axis:
        default: auto
        description: Likewise.
        enum:
        - auto
        - log
        - linear
        title: Y Axis
        type: string
      axis_labels:
        additionalProperties:
          minLength: 1
          type: string
        description: 'Other words for an axis or a metric, such as `{seconds: Time (s), top_k: k}`.'
        title: Axis Labels
        type: object
      notes:
        default: true
        description: 'With `false`, no notes stand under a figure: your caption has to say them.'
        title: Notes
        type: boolean
    title: Style
    type: object
  Timing:
    description: How a run was timed.
    enum:
    - alone
    - paced
    title: Timing
    type: string
  Utilities:
    additionalProperties: false
    properties:
      mean_profit:
        default: 3
        description: The mean of the profits, which are whole numbers from 1, and log-normal.
        minimum: 1
        title: Mean Profit
        type: number
      max_profit:
        default: 12
        description: The largest profit.
        maximum: 1000000
        minimum: 1
        title: Max Profit
        type: integer
      max_quantity:
        default: 10
        description: Quantities are uniform, from 1 to this.
        maximum: 10000
        minimum: 1
        title: Max Quantity
        type: integer
      profit_per:
        default: item
        description: With `occurrence`, an item's profit is drawn anew each time.
        enum:
        - item
        - occurrence
        title: Profit Per
        type: string
    title: Utilities
    type: object
additionalProperties: false
properties:
  version:
    default: 1
    description: The format of this file. From 3 on, `closed` and `maximal` in a sweep are the options.
    minimum: 1
    title: Version
    type: integer
  title:
    default: ''
    description: The report's heading.
    title: Title
    type: string
  repeats:
    anyOf:
    - type: integer
    - $ref: '#/$defs/Repeats'
    default:
      min: 3
      max: 3
      precision: 0.03
      seconds: 10.0
    description: 'How many times each point is measured: a whole number (3 if not given), or these keys.'
  passes:
    default: 3
    description: A point's runs are spread over so many passes. With 1, its bars hold for one moment only.
    maximum: 20
    minimum: 1
    title: Passes
    type: integer
  count_instructions:
    default: false
    description: With `true`, each point gets two more runs under valgrind, for the metric `instructions`.
    title: Count Instructions
    type: boolean
  timing:
    $ref: '#/$defs/Timing'
    default: paced
    description: '`paced` corrects times for the core''s changing speed where it can; `alone` never does.'
  allow_stand_ins:
    default: true
    description: With `false`, a dataset that cannot be had is an error.
    title: Allow Stand Ins
    type: boolean
  limits:
    $ref: '#/$defs/Limits'
    description: What one run may use.
  datasets:
    anyOf:
    - additionalProperties:
        $ref: '#/$defs/Dataset'
      type: object
    - type: 'null'
    description: Your own datasets, by name.
    title: Datasets
  miners:
    anyOf:
    - additionalProperties:
        $ref: '#/$defs/MinerConfig'
      type: object
    - type: 'null'
    description: Your own miners, by name.
    title: Miners
  metrics:
    anyOf:
    - additionalProperties:
        type: string
      type: object
    - type: 'null'
    description: 'Derived metrics, by name, such as `{hit_rate: patterns / candidates}`.'
    title: Metrics
  experiments:
    additionalProperties:
      $ref: '#/$defs/Experiment'
    description: The experiments, by name.
    minProperties: 1
    title: Experiments
    type: object
  style:
    $ref: '#/$defs/Style'
    description: How the figures look.
  only:
    anyOf:
    - items:
        minLength: 1
        type: string
      minItems: 1
      type: array
    - type: 'null'
    default: null
    description: Run these experiments and no others.
    title: Only
  skip_xi:
    additionalProperties:
      items:
        anyOf:
        - type: string
        - type: number
      type: array
    description: Thresholds to leave out, by dataset.
    title: Skip Xi
    type: object
required:
- experiments
title: Config
type: object
