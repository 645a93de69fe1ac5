name: Heartwood
description: Holds an implementation of Cedar to the Lean model, and fails on what is newly wrong

inputs:
  impl:
    description: What to test, such as cedar-go@. or exec:./adapter. Leave it out to merge the shards of this workflow into one report
  build:
    description: A command that builds the implementation. It is run in the base too, and must install nothing outside its folder or $HEARTWOOD_PREFIX
  base:
    description: A tag, branch or commit of this repository to take as the baseline. For a pull request it is the commit that it was merged into
    default: ${{ github.event.pull_request.base.sha }}
  baseline:
    description: The baseline as an implementation, such as cedar-go@v1.9.3, in place of base
  known:
    description: A file of known findings
  time:
    description: How long to test
    default: 5m
  cases:
    description: How many cases to check, over all shards. The run ends at this or at the time, whichever comes first
  target:
    description: The targets to run, with commas between (default, all that suit)
  jobs:
    description: How many copies of the model work at once
  coverage:
    description: Whether to measure what the run reaches, and show the changed lines that it does not (default, true for cedar-go with a baseline)
  shard:
    description: This job's share of the run, as K/N
  seed:
    description: The seed of the cases
    default: ${{ github.run_id }}
  name:
    description: What the names of the artifacts and of the history start with. Give each run of one workflow its own, and the same to its shards and their merge
    default: heartwood

runs:
  using: composite
  steps:
    - id: plan
      shell: bash
      run: '"$GITHUB_ACTION_PATH/.ci/action" plan >> "$GITHUB_OUTPUT"'
      env:
        NAME: ${{ inputs.name }}
        SHARD: ${{ inputs.shard }}
        JOB_INDEX: ${{ strategy.job-index }}
        JOB_TOTAL: ${{ strategy.job-total }}
    # The caller's Go stays, and fetches the toolchain that Heartwood needs.
    - if: steps.plan.outputs.has-go != 'true'
      uses: actions/setup-go@v7
      with:
        go-version: 1.26.x
        check-latest: true
        cache: false
    - if: inputs.impl
      uses: mamba-org/setup-micromamba@v3
      with:
        init-shell: none
    - if: inputs.impl
      uses: actions/cache@v6
      with:
        path: ${{ steps.plan.outputs.cache }}
        key: heartwood-action-${{ runner.os }}-${{ runner.arch }}-${{ steps.plan.outputs.sources }}
        restore-keys: heartwood-action-${{ runner.os }}-${{ runner.arch }}-
    - if: ${{ !inputs.impl }}
      uses: actions/download-artifact@v8
      with:
        pattern: ${{ inputs.name }}-shard-*
        path: heartwood-out
        merge-multiple: true
    - uses: actions/cache/restore@v6
      with:
        path: ${{ runner.temp }}/heartwood-history.json
        key: ${{ steps.plan.outputs.history }}/${{ github.run_id }}-${{ github.run_attempt }}
        restore-keys: ${{ steps.plan.outputs.history }}/
    - shell: bash
      run: '"$GITHUB_ACTION_PATH/.ci/action"'
      env:
        IMPL: ${{ inputs.impl }}
        BUILD: ${{ inputs.build }}
        BASE: ${{ inputs.base }}
        BASELINE: ${{ inputs.baseline }}
        KNOWN: ${{ inputs.known }}
        TIME: ${{ inputs.time }}
        CASES: ${{ inputs.cases }}
        TARGET: ${{ inputs.target }}
        JOBS: ${{ inputs.jobs }}
        COVERAGE: ${{ inputs.coverage }}
        HISTORY: ${{ runner.temp }}/heartwood-history.json
        SHARD: ${{ inputs.shard }}
        SEED: ${{ inputs.seed }}
        OUT: heartwood-out
        PULL_BASE: ${{ github.event.pull_request.base.sha }}
        PULL_HEAD: ${{ github.event.pull_request.head.sha }}
        HEARTWOOD_CACHE: ${{ steps.plan.outputs.cache }}
    # A pull request reads the history of its base branch, and adds nothing to it.
    - if: ${{ !cancelled() && !inputs.shard && !github.event.pull_request }}
      uses: actions/cache/save@v6
      with:
        path: ${{ runner.temp }}/heartwood-history.json
        key: ${{ steps.plan.outputs.history }}/${{ github.run_id }}-${{ github.run_attempt }}
    - if: always()
      uses: actions/upload-artifact@v7
      with:
        name: ${{ steps.plan.outputs.artifact }}
        path: heartwood-out
        overwrite: true
