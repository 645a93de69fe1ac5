version: "2"

run:
  build-tags: [crate, shared]
  allow-parallel-runners: true

linters:
  default: standard
  enable: [bodyclose, copyloopvar, depguard, errorlint, exhaustive, intrange, misspell, nolintlint, revive, unconvert, unparam, usestdlibvars]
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
    exhaustive:
      # A switch on an operator names each one, or has a default that is right for any new one.
      default-signifies-exhaustive: true
      ignore-constants: '\.([^OS./]|O[^p]|S[^c])\w*$' # all but Op… and Scope…
    misspell:
      ignore-rules: [mis]
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      # What each folder may import from this module; docs/architecture.md has the table.
      rules:
        engine:
          files: ["${base-path}/engine/**", "!$test"]
          list-mode: strict
          allow: [$gostd, github.com/heartwood-authz/heartwood/engine]
        gen:
          files: ["${base-path}/gen/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/heartwood-authz/heartwood/engine
            - github.com/heartwood-authz/heartwood/gen
          deny: [{pkg: github.com/heartwood-authz/heartwood, desc: gen imports the engine alone}]
        symcc:
          files: ["${base-path}/symcc/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/heartwood-authz/heartwood/engine
            - github.com/heartwood-authz/heartwood/symcc
          deny: [{pkg: github.com/heartwood-authz/heartwood, desc: symcc imports the engine alone}]
        corpus:
          files: ["${base-path}/corpus/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/heartwood-authz/heartwood/engine
          deny: [{pkg: github.com/heartwood-authz/heartwood, desc: corpus imports the engine alone}]
        internal:
          files: ["${base-path}/internal/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/heartwood-authz/heartwood/internal
            - github.com/heartwood-authz/heartwood/proofs
            - github.com/heartwood-authz/heartwood/spec/lean
          deny: [{pkg: github.com/heartwood-authz/heartwood, desc: internal knows nothing of Cedar}]
        difftest:
          files: ["${base-path}/difftest/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/heartwood-authz/heartwood/corpus
            - github.com/heartwood-authz/heartwood/difftest
            - github.com/heartwood-authz/heartwood/engine
            - github.com/heartwood-authz/heartwood/gen
            - github.com/heartwood-authz/heartwood/internal
            - github.com/heartwood-authz/heartwood/symcc
          deny: [{pkg: github.com/heartwood-authz/heartwood, desc: difftest is below fuzz and cmd}]
        # Within difftest, imports go one way: the root, triage, then targets, sign and portable, then trial, then the rest.
        triage:
          files: ["${base-path}/difftest/internal/triage/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/heartwood-authz/heartwood/difftest/internal/each
            - github.com/heartwood-authz/heartwood/difftest/internal/impl
            - github.com/heartwood-authz/heartwood/difftest/internal/input
            - github.com/heartwood-authz/heartwood/difftest/internal/oracle
            - github.com/heartwood-authz/heartwood/difftest/internal/portable
            - github.com/heartwood-authz/heartwood/difftest/internal/protocol
            - github.com/heartwood-authz/heartwood/difftest/internal/shrink
            - github.com/heartwood-authz/heartwood/difftest/internal/sign
            - github.com/heartwood-authz/heartwood/difftest/internal/tally
            - github.com/heartwood-authz/heartwood/difftest/internal/targets
            - github.com/heartwood-authz/heartwood/difftest/internal/trial
          deny: [{pkg: github.com/heartwood-authz/heartwood/difftest, desc: triage is below the root}]
        targets-and-sign-and-portable:
          files: ["${base-path}/difftest/internal/targets/**", "${base-path}/difftest/internal/sign/**", "${base-path}/difftest/internal/portable/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/heartwood-authz/heartwood/difftest/internal/each
            - github.com/heartwood-authz/heartwood/difftest/internal/impl
            - github.com/heartwood-authz/heartwood/difftest/internal/input
            - github.com/heartwood-authz/heartwood/difftest/internal/meaning
            - github.com/heartwood-authz/heartwood/difftest/internal/oracle
            - github.com/heartwood-authz/heartwood/difftest/internal/protocol
            - github.com/heartwood-authz/heartwood/difftest/internal/reading
            - github.com/heartwood-authz/heartwood/difftest/internal/shrink
            - github.com/heartwood-authz/heartwood/difftest/internal/small
            - github.com/heartwood-authz/heartwood/difftest/internal/vary
            - github.com/heartwood-authz/heartwood/difftest/internal/tally
            - github.com/heartwood-authz/heartwood/difftest/internal/targets/
            - github.com/heartwood-authz/heartwood/difftest/internal/trial
          deny: [{pkg: github.com/heartwood-authz/heartwood/difftest, desc: these know only trial and what is below it}]
        target-families:
          files: ["${base-path}/difftest/internal/targets/*/**", "${base-path}/difftest/internal/{sign,portable}/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/heartwood-authz/heartwood/difftest/internal/targets/common
          deny: [{pkg: github.com/heartwood-authz/heartwood/difftest/internal/targets, desc: "only the registry imports a package of targets"}]
        trial:
          files: ["${base-path}/difftest/internal/trial/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/heartwood-authz/heartwood/difftest/internal/each
            - github.com/heartwood-authz/heartwood/difftest/internal/impl
            - github.com/heartwood-authz/heartwood/difftest/internal/input
            - github.com/heartwood-authz/heartwood/difftest/internal/oracle
            - github.com/heartwood-authz/heartwood/difftest/internal/protocol
            - github.com/heartwood-authz/heartwood/difftest/internal/shrink
            - github.com/heartwood-authz/heartwood/difftest/internal/tally
          deny: [{pkg: github.com/heartwood-authz/heartwood/difftest, desc: trial knows no target and no finding}]
        below-trial:
          files: ["${base-path}/difftest/internal/{cedargo,coverage,crate,each,impl,input,meaning,oracle,protocol,shrink,small,tally,vary}/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/heartwood-authz/heartwood/difftest/internal/cedargo
            - github.com/heartwood-authz/heartwood/difftest/internal/coverage
            - github.com/heartwood-authz/heartwood/difftest/internal/crate
            - github.com/heartwood-authz/heartwood/difftest/internal/each
            - github.com/heartwood-authz/heartwood/difftest/internal/oracle
            - github.com/heartwood-authz/heartwood/difftest/internal/protocol
            - github.com/heartwood-authz/heartwood/difftest/internal/vary
          deny: [{pkg: github.com/heartwood-authz/heartwood/difftest, desc: these know nothing of checks}]
        command-internals:
          files: ["${base-path}/cmd/heartwood/internal/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: github.com/spf13, desc: flags stay in cmd/heartwood}
            - {pkg: github.com/heartwood-authz/heartwood/difftest, desc: these serve the commands about policies}
        testfile:
          files: ["${base-path}/cmd/heartwood/internal/testfile/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/heartwood-authz/heartwood/engine
            - github.com/heartwood-authz/heartwood/internal/printable
        fuzz:
          files: ["${base-path}/fuzz/**"] # the fuzz targets are in test files
          list-mode: lax
          allow:
            - github.com/heartwood-authz/heartwood/engine
            - github.com/heartwood-authz/heartwood/difftest
            - github.com/heartwood-authz/heartwood/fuzz
            - github.com/heartwood-authz/heartwood/gen
            - github.com/heartwood-authz/heartwood/internal
          deny: [{pkg: github.com/heartwood-authz/heartwood, desc: fuzz goes through difftest}]
        bench:
          files: ["${base-path}/bench/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/heartwood-authz/heartwood/bench
            - github.com/heartwood-authz/heartwood/engine
            - github.com/heartwood-authz/heartwood/symcc
          deny: [{pkg: github.com/heartwood-authz/heartwood, desc: bench measures the engine and symcc alone}]

formatters:
  enable: [gofmt]
