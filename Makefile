VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
ENGINE ?= camunda
PACKAGES ?= ./...
FUZZTIME ?= 10s

LINT_VERSION := v2.15.0
APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f
TOOLS := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/teamsync
LINT := $(TOOLS)/golangci-lint-$(LINT_VERSION)/golangci-lint
APIDIFF := $(TOOLS)/apidiff-$(APIDIFF_VERSION)/apidiff

# Gets the programs that a target runs, or says how to.
NEEDS := internal/dev/needs/needs.sh

RELEASED_NAMES := $(wildcard e2e/released/testdata/*/names/*.apidiff)
# store has these from internal packages, and apidiff takes them for other types once those have moved.
# e2e/released/moved_test.go checks them.
MOVED_TYPES := Class|Clause|Condition|Resource|Rule|Value

# The tests of these start an engine. A package that is missed here makes "quick" slow, not incomplete.
ENGINE_DIRS = $(sort $(dir $(shell grep -rlE --include '*_test.go' --exclude-dir testdata 'testrig\.New(Engine|JVM)|launcher\.Camunda' .)))

SETUP_PACKAGES := teamsync/e2e/setups teamsync/internal/dev/dist teamsync/internal/dev/demo
EVERYDAY_PACKAGES := $$(go list -e ./... | grep -vx $(addprefix -e ,$(SETUP_PACKAGES)))
# In other packages, the end of a test's name says that it needs a set-up of its own.
SETUP_TESTS := (Keycloak|Relay|OnItsOwnEngine)\b
SETUP_DIRS = $(sort $(dir $(shell grep -rlE --include '*_test.go' '^func Test\w*$(SETUP_TESTS)' ./cmd ./e2e ./internal)))

WITH_SERVERS := go run -race ./internal/dev/testrig/run --
# This many keep two cores busy. More would only have more services polling while they wait.
# Collecting garbage is dear under the race detector. "make lint" runs go vet.
GO_TEST = env GOGC=400 go test -race -vet off -count 1 -timeout 60m -p 2 -parallel 3 $(TESTFLAGS)

# Without paths in them, compiled packages are shared between checkouts.
export GOFLAGS := $(shell go env GOFLAGS) -trimpath

.PHONY: help build install demo test test-setups test-manifest quick lint compatible fuzz bench dist clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-14s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

build: ## Build bin/teamsync
	go build -ldflags '-X main.version=$(VERSION)' -o bin/ ./cmd/teamsync

install: ## Install teamsync in Go's bin directory, or in GOBIN
	CGO_ENABLED=0 go install -ldflags '-X main.version=$(VERSION)' ./cmd/teamsync

# Not "go run", which would not pass SIGTERM on.
demo: ## Play a short story on a real engine (ENGINE=operaton for the other one)
	@$(NEEDS) demo
	@echo 'Building the demo'
	@go build -o bin/ ./internal/dev/demo
	@exec bin/demo -engine $(ENGINE)

test: ## Run the tests, with the servers they need (PACKAGES=./store for fewer)
	@$(NEEDS) test
	$(WITH_SERVERS) $(GO_TEST) -skip '$(SETUP_TESTS)' $(if $(filter ./...,$(PACKAGES)),$(EVERYDAY_PACKAGES),$(PACKAGES))

test-setups: ## Run the rest: on other engines and settings, with Keycloak, and of the demo and the packaging
	@$(NEEDS) test-setups
	$(WITH_SERVERS) sh -c "$(GO_TEST) $(SETUP_PACKAGES); failed=\$$?; $(GO_TEST) -run '$(SETUP_TESTS)' $(SETUP_DIRS) && exit \$$failed"

# A module of its own, which ./... does not reach.
test-manifest: $(LINT) ## Check deploy/kubernetes.yaml against Kubernetes' own types
	go -C internal/dev/kubernetes test -count 1 .
	cd internal/dev/kubernetes && '$(LINT)' run --allow-serial-runners

# Several of these tests only wait for a connection to time out.
quick: ## Run the tests of every package that needs no engine
	go test -count 1 -p 3 -parallel 8 $(filter-out $(shell go list $(ENGINE_DIRS)),$(shell go list -e ./...))

lint: $(LINT) compatible ## Check released names, formatting and layout, and run go vet and golangci-lint
	@files=$$(gofmt -l .) && test -z "$$files" || { echo "gofmt would change: $$files"; exit 1; }
	go vet $(PACKAGES)
	GOOS=windows go vet ./internal/base/postgres
	go test -count 1 ./internal/dev/layout
	'$(LINT)' run --allow-serial-runners $(PACKAGES)

# apidiff exits with 0 whatever it finds.
compatible: $(APIDIFF) ## Check that the released Go names still work
	@status=0; for names in $(RELEASED_NAMES); do \
		report=$$('$(APIDIFF)' -incompatible $$names ./$$(basename $$names .apidiff)) || exit; \
		report=$$(printf %s "$$report" | sed -E 's#teamsync/internal/[a-z/]+\.($(MOVED_TYPES))#\1#g' | sed '/: changed from \(.*\) to \1$$/d'); \
		test -z "$$report" || { printf 'Incompatible with %s:\n%s\n' $$names "$$report"; status=1; }; \
	done; exit $$status

$(APIDIFF):
	GOBIN='$(@D)' go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

$(LINT):
	GOBIN='$(@D)' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

fuzz: ## Run every fuzz target for FUZZTIME
	@set -e; for dir in $$(go list -f '{{.Dir}}' $(PACKAGES)); do \
		for target in $$(cat "$$dir"/*.go | sed -n 's/^func \(Fuzz[A-Za-z0-9_]*\)(.*/\1/p'); do \
			echo "$$target"; \
			go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) "$$dir"; \
		done; \
	done

bench: ## Measure teamsync against a plain worker, on a real engine
	@$(NEEDS) bench
	go run ./bench $(BENCHFLAGS)

dist: ## Build the archives and the container images in dist/
	go run ./internal/dev/dist -version '$(VERSION)' $(PLATFORMS)

clean: ## Remove bin/ and dist/
	rm -rf bin dist
