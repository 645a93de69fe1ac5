name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
          cache-dependency-path: '**/go.sum'
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - uses: mamba-org/setup-micromamba@v2
      - name: Cache Lean and its builds
        uses: actions/cache@v4
        with:
          path: ~/.cache/heartwood
          key: heartwood-${{ runner.os }}-${{ hashFiles('spec/lean/**', 'proofs/**', 'internal/lean/**', 'internal/npm/**') }}
          restore-keys: heartwood-${{ runner.os }}-
      - name: Check the proofs and run the tests
        run: make test
      - run: make lint
