name: Heartwood
description: Holds an implementation of Cedar to the Lean model, and fails on what is newly wrong

inputs:
  impl:
    description: What to test, such as cedar-go@. or exec:./adapter. Leave it out to merge the shards of this workflow into one report
  build:
    description: A command that builds the implementation. It is run in the base too
  base:
    description: A tag, branch or commit of this repository to take as the baseline
    default: ${{ github.event.pull_request.base.sha }}
  baseline:
    description: The baseline as an implementation, such as cedar-go@v1.9.3, in place of base
  known:
    description: A file of known findings
  time:
    description: How long to test
    default: 5m
  shard:
    description: This job's share of the run, as K/N
  seed:
    description: The seed of the cases
    default: ${{ github.run_id }}

runs:
  using: composite
  steps:
    - uses: actions/setup-go@v7
      with:
        go-version: 1.26.x
        check-latest: true
        cache: false
    - if: inputs.impl
      uses: mamba-org/setup-micromamba@v3
    - if: inputs.impl
      uses: actions/cache@v6
      with:
        path: ~/.cache/heartwood
        key: heartwood-action-${{ runner.os }}-${{ runner.arch }}-1
    - if: ${{ !inputs.impl }}
      uses: actions/download-artifact@v8
      with:
        pattern: heartwood-shard-*
        path: heartwood-out
        merge-multiple: true
    - shell: bash
      run: '"$GITHUB_ACTION_PATH/.ci/action"'
      env:
        IMPL: ${{ inputs.impl }}
        BUILD: ${{ inputs.build }}
        BASE: ${{ inputs.base }}
        BASELINE: ${{ inputs.baseline }}
        KNOWN: ${{ inputs.known }}
        TIME: ${{ inputs.time }}
        SHARD: ${{ inputs.shard }}
        SEED: ${{ inputs.seed }}
        OUT: heartwood-out
    - if: always()
      uses: actions/upload-artifact@v7
      with:
        name: ${{ inputs.shard && format('heartwood-shard-{0}', strategy.job-index) || 'heartwood-report' }}
        path: heartwood-out
        overwrite: true
