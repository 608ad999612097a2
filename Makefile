GOLANGCI_LINT ?= golangci-lint
MODULES := $(dir $(shell find . -name go.mod -not -path '*/testdata/*' -not -path './.?*'))

.PHONY: build test test-deploy run dev lint bench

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
bench: build
	go build -C bench -o ../bin/bench/ ./...
	@bin/bench/bench $(BENCH)

lint:
	go tool templ generate -path api/console -include-version=false -check
	@set -e; for module in $(MODULES); do \
		echo "lint $$module"; \
		(cd $$module && go vet ./... && $(GOLANGCI_LINT) run --config "$(CURDIR)/.golangci.yml" ./...); \
	done
