$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [datasets, experiments]
properties:
  version:
    description: The format of this file.
    const: 1
  repeats:
    description: How many times each point is measured.
    type: integer
    minimum: 1
    default: 3
  allow_stand_ins:
    description: With `false`, a dataset that cannot be had is an error.
    type: boolean
    default: true
  limits:
    description: What one measurement may use.
    type: object
    additionalProperties: false
    properties:
      seconds:
        description: Time, from opening the input.
        type: number
        exclusiveMinimum: 0
        maximum: 10000000
        default: 30
      memory_mib:
        description: Resident memory of the miner and all its processes.
        type: integer
        minimum: 1
        default: 4096
      output_mib:
        description: Everything that the miner prints and writes to `{output}`.
        type: number
        exclusiveMinimum: 0
        default: 100
  datasets:
    description: The datasets, by name.
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      dependentRequired:
        url: [sha256]
        mirrors: [url]
        copies: [of]
        of: [copies]
      properties:
        path:
          description: A local file, relative to this folder or to one in `HAUSP_DATA`.
          type: string
          minLength: 1
        url:
          description: Where to download the file.
          $ref: "#/$defs/url"
        sha256:
          description: The file's checksum. Required with `url`.
          $ref: "#/$defs/sha256"
        mirrors:
          description: More places to try in turn, each a `url` and, if it differs, a `sha256`.
          type: array
          items:
            type: object
            additionalProperties: false
            required: [url]
            properties:
              url: {$ref: "#/$defs/url"}
              sha256: {$ref: "#/$defs/sha256"}
        copies:
          description: Build the dataset from this many copies of another.
          type: integer
          minimum: 1
          maximum: 10000
        of:
          description: The dataset to copy.
          $ref: "#/$defs/name"
        read:
          description: Options for the reader, such as an event log's columns.
          type: object
          additionalProperties: {type: string}
        xi:
          description: The thresholds, such as `[1%, 0.02]`, or `auto`.
          $ref: "#/$defs/sweep"
          default: auto
        published:
          description: Published statistics, named as in `hausp stats --json`.
          type: object
          additionalProperties: {type: number}
        stand_in:
          description: How to generate data like the published statistics.
          type: object
          additionalProperties: false
          required: [model]
          properties:
            model:
              description: "`zipf` for text and clicks, `quest` for IBM Quest's kind."
              enum: [zipf, quest]
            top_share:
              description: For `zipf`, the commonest item's share of all occurrences.
              type: number
              exclusiveMinimum: 0
              maximum: 1
              default: 0.07
            distinct:
              description: For `zipf`, whether a sequence has each item at most once.
              type: boolean
              default: false
            like:
              description: Statistics to fit where none are published.
              type: object
              additionalProperties: {type: number}
            seed:
              description: The generator's seed.
              type: integer
              minimum: 0
              maximum: 4294967295
              default: 0
  miners:
    description: Your own miners, by name.
    type: [object, "null"]
    additionalProperties:
      type: object
      additionalProperties: false
      dependentRequired:
        extract: [command]
      properties:
        command:
          description: A command template, as one string or a list of words.
          type: [string, array]
          minLength: 1
          minItems: 1
          items: {type: [string, number]}
        callable:
          description: A Python function, as `module:function` or `file.py:function`.
          type: string
          pattern: '^.+:\w+$'
          $comment: must be module:function or file.py:function
        extract:
          description: Regular expressions, one group each, for `patterns`, `candidates` and `seconds`.
          type: object
          additionalProperties: false
          properties:
            patterns: {type: string}
            candidates: {type: string}
            seconds: {type: string}
        label:
          description: The name in figures.
          $ref: "#/$defs/name"
        measure:
          description: "`average` or `total` utility."
          enum: [average, total]
          default: average
        exact:
          description: With `false`, a wrong answer is flagged but does not fail the workflow.
          type: boolean
          default: true
  experiments:
    description: The experiments, by name.
    type: object
    minProperties: 1
    additionalProperties:
      type: object
      additionalProperties: false
      required: [datasets, miners]
      properties:
        datasets:
          description: Names from `datasets`.
          $ref: "#/$defs/names"
        miners:
          description: Built-in miners, or names from `miners`.
          $ref: "#/$defs/names"
        xi:
          description: Thresholds instead of the datasets' own, for all or by dataset.
          if: {type: object}
          then: {additionalProperties: {$ref: "#/$defs/sweep"}}
          else: {$ref: "#/$defs/sweep"}
        threads:
          description: Thread counts, for the miners that take one.
          type: array
          minItems: 1
          uniqueItems: true
          items: {type: integer, minimum: 1, maximum: 1024}
          default: [1]
        x:
          description: The horizontal axis, `xi`, `size` or `threads`.
          enum: [xi, size, threads]
          default: xi
        title:
          description: The figures' caption.
          type: string
        labels:
          description: Other names for miners in these figures.
          type: object
          additionalProperties: {$ref: "#/$defs/name"}
        figures:
          description: File names, each with a list from `seconds`, `candidates`, `peak_mib` and `patterns`.
          type: object
          minProperties: 1
          additionalProperties:
            type: array
            minItems: 1
            uniqueItems: true
            items: {enum: [seconds, candidates, peak_mib, patterns]}
  only:
    description: Run these experiments and no others.
    $ref: "#/$defs/names"
  skip_xi:
    description: Thresholds to leave out, by dataset.
    type: object
    additionalProperties:
      type: array
      items: {type: [string, number]}
$defs:
  name:
    type: [string, integer]
    minLength: 1
  names:
    type: array
    minItems: 1
    uniqueItems: true
    items: {$ref: "#/$defs/name"}
  url:
    type: string
    pattern: '^https?://\S+$'
    $comment: must start with http:// or https:// and have no spaces
  sha256:
    type: string
    pattern: '^[0-9a-fA-F]{64}$'
    $comment: must be 64 hexadecimal digits
  sweep:
    type: [array, string, number]
    minItems: 1
    items: {type: [string, number]}
