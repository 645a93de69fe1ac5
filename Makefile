# `make diff` is the main job, and `make test` runs the tests. Each sets up what it needs.

HEARTWOOD := bin/heartwood
# The tools have a module of their own, so that they stay out of go.mod.
TOOL := go tool -modfile=$(CURDIR)/tools/go.mod

# Flags for `heartwood diff`, such as ARGS='--time 10m --impl cedar-go'.
ARGS ?=
# Build tags for the tests. The tag `shared` adds those that read Cedar's published test files.
TAGS ?=
TIME ?= 10m
PLATFORMS ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64
MODELS ?= ../shared/cedar-data/oopsla2024

.PHONY: diff test build prove lint fuzz faults mutants nightly bench release clean

diff: build
	@$(HEARTWOOD) diff $(ARGS)

# The proofs come first: checking them builds the model, which would otherwise count against a test's time limit.
test: prove
	go run ./internal/cvc5/install
	go test -tags '$(TAGS)' -timeout 25m ./...

build:
	go build -o $(HEARTWOOD) ./cmd/heartwood

prove: build
	$(HEARTWOOD) prove

lint:
	$(TOOL) golangci-lint run ./...
	cd bench && $(TOOL) golangci-lint run ./...
	cd examples/sqlite && $(TOOL) golangci-lint run ./...
	$(TOOL) actionlint
	.ci/lint-docs
	for module in . bench examples/sqlite tools tools/apidiff; do go -C $$module mod tidy -diff || exit; done
	.ci/api

fuzz:
	go run ./fuzz/run -time $(TIME) $(FUZZ)

faults:
	@go run ./difftest/internal/faults/run $(FAULTS)

mutants:
	@go run ./difftest/internal/faults/mutants $(MUTANTS)

nightly:
	.ci/nightly

bench:
	@cd bench && go run . -models '$(abspath $(MODELS))' $(if $(QUICK),-quick)

release:
	rm -rf bin/release
	for platform in $(PLATFORMS); do \
	  CGO_ENABLED=0 GOOS=$${platform%-*} GOARCH=$${platform#*-} \
	    go build -trimpath -ldflags '-s -X main.version=$(VERSION)' -o bin/release/heartwood-$$platform ./cmd/heartwood || exit; \
	done
	cd bin/release && shasum -a 256 heartwood-* > SHA256SUMS

clean:
	rm -rf bin
