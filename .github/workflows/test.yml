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
      - uses: actions/checkout@v7
      - uses: actions/setup-go@v7
        with:
          go-version: 1.26.x
          check-latest: true
          cache-dependency-path: '**/go.sum'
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
      - name: Check the proofs and run the tests
        run: make test
      - run: make lint
