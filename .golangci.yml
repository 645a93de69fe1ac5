version: "2"

run:
  build-tags: [shared]
  allow-parallel-runners: true

linters:
  default: standard
  enable: [bodyclose, copyloopvar, depguard, errorlint, intrange, misspell, nolintlint, revive, unconvert, unparam, usestdlibvars]
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        # These record the error in the stream, and return it only so that a hint can be set.
        - (*github.com/heartwood-authz/heartwood/engine/internal/lexer.Stream).Fail
        - (*github.com/heartwood-authz/heartwood/engine/internal/lexer.Stream).Unexpected
        - (*github.com/heartwood-authz/heartwood/engine/source.Error).WithHint
    misspell:
      ignore-rules: [mis]
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      # What each folder may import from this module; docs/architecture.md has the table.
      rules:
        engine:
          files: ["**/engine/**", "!$test"]
          list-mode: strict
          allow: [$gostd, github.com/heartwood-authz/heartwood/engine]
        gen:
          files: ["**/gen/*.go", "**/gen/internal/**", "!$test"]
          list-mode: lax
          allow: [github.com/heartwood-authz/heartwood/engine, github.com/heartwood-authz/heartwood/gen]
          deny: [{pkg: github.com/heartwood-authz/heartwood, desc: gen imports the engine alone}]
        corpus:
          files: ["**/corpus/*.go", "!$test"]
          list-mode: lax
          allow: [github.com/heartwood-authz/heartwood/engine]
          deny: [{pkg: github.com/heartwood-authz/heartwood, desc: corpus imports the engine alone}]

formatters:
  enable: [gofmt]
