name: nightly

on:
  schedule:
    - cron: '23 2 * * *'
  workflow_dispatch:
    inputs:
      seed:
        description: The seed of the cases (default, a fresh one)
      time:
        description: How long each step tests, up to 5h
        default: 1h
      baseline:
        description: An accepted implementation, whose wrong answers are old

permissions:
  contents: read

env:
  SHARDS: 8
  TIME: ${{ inputs.time || '1h' }}
  BASELINE: ${{ inputs.baseline }}
  OUT: heartwood-out/nightly

jobs:
  plan:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    outputs:
      seed: ${{ steps.plan.outputs.seed }}
      steps: ${{ steps.plan.outputs.steps }}
    steps:
      - uses: actions/checkout@v7
      - id: plan
        name: Choose the seed and list the steps
        run: .ci/nightly plan >> "$GITHUB_OUTPUT"
        env:
          SEED: ${{ inputs.seed }}
      - uses: actions/setup-go@v7
        with:
          go-version: 1.26.x
          check-latest: true
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - uses: mamba-org/setup-micromamba@v3
      - name: Cache Lean and its builds
        uses: actions/cache@v6
        with:
          path: ~/.cache/heartwood
          key: heartwood-${{ runner.os }}-${{ hashFiles('spec/lean/**', 'proofs/**', 'internal/lean/**', 'internal/npm/**') }}
          restore-keys: heartwood-${{ runner.os }}-
      - name: Build the model, once for all the steps
        run: go run ./cmd/heartwood diff --cases 100

  step:
    name: ${{ matrix.step }}
    needs: plan
    # A finding in the short run above is no reason to skip the long one.
    if: ${{ !cancelled() && needs.plan.outputs.steps }}
    runs-on: ubuntu-latest
    timeout-minutes: 350
    strategy:
      fail-fast: false
      matrix:
        step: ${{ fromJSON(needs.plan.outputs.steps) }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-go@v7
        with:
          go-version: 1.26.x
          check-latest: true
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - uses: mamba-org/setup-micromamba@v3
      - name: Restore Lean and its builds
        uses: actions/cache/restore@v6
        with:
          path: ~/.cache/heartwood
          key: heartwood-${{ runner.os }}-${{ hashFiles('spec/lean/**', 'proofs/**', 'internal/lean/**', 'internal/npm/**') }}
          restore-keys: heartwood-${{ runner.os }}-
      - name: Restore the fuzz corpus
        if: matrix.step == 'fuzz'
        uses: actions/cache/restore@v6
        with:
          path: ~/.cache/go-build/fuzz
          key: fuzz-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: fuzz-
      - name: Run the step
        run: .ci/nightly "$STEP"
        timeout-minutes: 335 # before the job's limit, so that what it found is still uploaded
        env:
          STEP: ${{ matrix.step }}
          SEED: ${{ needs.plan.outputs.seed }}
      - name: Save the fuzz corpus
        if: ${{ !cancelled() && matrix.step == 'fuzz' }}
        uses: actions/cache/save@v6
        with:
          path: ~/.cache/go-build/fuzz
          key: fuzz-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: step-${{ matrix.step }}
          path: ${{ env.OUT }}
          overwrite: true
          retention-days: 7

  report:
    needs: [plan, step]
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-go@v7
        with:
          go-version: 1.26.x
          check-latest: true
      - uses: actions/download-artifact@v8
        with:
          pattern: step-*
          merge-multiple: true
          path: ${{ env.OUT }}
      - name: Merge the steps, and fail on a new finding or a missing step
        run: .ci/nightly report
        env:
          SEED: ${{ needs.plan.outputs.seed }}
      - name: Upload the report and the cases
        uses: actions/upload-artifact@v7
        if: always()
        with:
          name: report
          path: ${{ env.OUT }}
          overwrite: true
