GOLANGCI_LINT ?= golangci-lint
MODULES := $(dir $(shell find . -name go.mod -not -path '*/testdata/*' -not -path './.?*'))
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
SEEDS ?= 10000
FUZZTIME ?= 1m

# Every target builds as a release does, so they share one build cache, and need no C compiler.
export CGO_ENABLED ?= 0
export GOFLAGS := $(shell go env GOFLAGS) -trimpath

.PHONY: build test test-deploy run dev lint bench chaos bench-programs simulate fuzz dist

build:
	go build -o bin/ ./cmd/...

test:
	go test ./...

# The deployer against a real Kubernetes API server, which needs etcd and is slow to build.
test-deploy:
	go build -C tasks/deploy/apiserver -o "$(CURDIR)/bin/test/" .
	LIGHT_WORKFLOW_APISERVER="$(CURDIR)/bin/test/apiserver" go test -count=1 -run '^TestCluster' ./runner/internal/deployer

run: build
	go run ./examples/shop bin/light-workflow run examples/order.yaml --input examples/order.input.json --config examples/config.yaml

dev: build
	go run ./examples/demo/service bin/light-workflow dev --config examples/demo/config.yaml

# BENCH passes flags, as in: make bench BENCH='-quick -only throughput,timers'
bench: bench-programs
	@bin/bench/bench $(BENCH)

chaos: bench-programs
	@bin/bench/bench -chaos $(BENCH)

bench-programs: build
	go build -C bench -o ../bin/bench/ ./...

simulate:
	go test ./engine -count=1 -timeout 0 -run Simulation -seeds $(SEEDS) -planted

fuzz:
	@set -e; grep -r --include='*_test.go' -o '^func Fuzz[A-Za-z]*' . | while IFS=: read -r file name; do \
		go test "$$(dirname "$$file")" -run '^$$' -fuzz "^$${name#func }$$" -fuzztime $(FUZZTIME); \
	done

dist:
	rm -rf dist
	@set -e; for platform in $(PLATFORMS); do \
		name=light-workflow-$(VERSION)-$${platform%/*}-$${platform#*/}; \
		echo "dist/$$name.tar.gz"; \
		GOOS=$${platform%/*} GOARCH=$${platform#*/} go build -ldflags '-s -w -X main.version=$(VERSION)' -o dist/$$name/ ./cmd/...; \
		cp -R README.md docs deploy examples dist/$$name/; \
		find dist/$$name -name '*.go' -delete; \
		find dist/$$name -type d -empty -delete; \
		tar -C dist -czf dist/$$name.tar.gz $$name; \
		rm -r dist/$$name; \
	done
	cd dist && $$(command -v sha256sum || echo shasum -a 256) *.tar.gz > SHA256SUMS

lint:
	go tool templ generate -path api/console -include-version=false -check
	@set -e; for module in $(MODULES); do \
		echo "lint $$module"; \
		(cd $$module && go vet ./... && $(GOLANGCI_LINT) run --config "$(CURDIR)/.golangci.yml" ./...); \
	done
