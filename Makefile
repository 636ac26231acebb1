export CGO_ENABLED ?= 0

EXAMPLE := docs/examples/planets
# As default.pgo it would have every build and test of the command compile all dependencies again.
PROFILE := cmd/quadrille/release.pgo
PYTHON_FILES = $(shell find . -name '*.py' -not -path './.*')
TYPED_PYTHON_FILES = $(shell find . -name '*.py' -not -path './.*' -not -path '*/testdata/*' -not -name 'test_*')

.PHONY: build dist demo tools test test-sharded test-spark lint bench profile

build:
	go build -o bin/quadrille ./cmd/quadrille

# Some of the targets only: make dist TARGETS='linux/amd64 wheel'
dist:
	@bench/tools/dist.sh dist $(TARGETS)

demo: build
	bin/quadrille dump -m $(EXAMPLE)/mapping.ttl -s $(EXAMPLE) -f ttl
	bin/quadrille query -m $(EXAMPLE)/mapping.ttl -s $(EXAMPLE) -q $(EXAMPLE)/visits.rq -f table

# A tool that cannot be had is no failure here: the tests that need it skip, and say why.
tools:
	@bench/tools/obtain.sh mongod mongo-tools sql-servers chromium comunica venv || echo "Going on: the tests that need what is missing will be skipped."

# Go's test cache cannot see the programs and servers that tests run, hence -count=1. `make lint` vets.
test: tools
	go test -count=1 -vet=off ./...

# Random queries, caches and feeds on a cluster of two shards. It uses the mongos that lies beside the tests' mongod.
test-sharded:
	@bench/tools/obtain.sh mongod
	QUADRILLE_TEST_SHARDED=1 go test -count=1 -p 1 -timeout 30m -run 'TestShards|TestRandom(MongoDB|Cache|Writes)' ./jobs/feed ./bench/property

# It tries the wheel, and then a Spark master with two workers on loopback. It needs Java 17 or later.
test-spark:
	@bench/tools/obtain.sh mongod spark-venv
	QUADRILLE_TEST_SPARK=$(CURDIR)/.cache/spark-venv/bin/python go test -count=1 -timeout 30m -p 1 -v -run TestSpark ./bench/install ./bench/dumps

lint:
	@bench/tools/obtain.sh golangci-lint lint-venv
	go vet ./...
	.cache/bin/golangci-lint run ./...
	$(if $(PYTHON_FILES),.cache/lint-venv/bin/ruff check --cache-dir .cache/ruff $(PYTHON_FILES))
	$(if $(TYPED_PYTHON_FILES),.cache/lint-venv/bin/mypy --strict --ignore-missing-imports --cache-dir .cache/mypy $(TYPED_PYTHON_FILES))

# For a quick look: make bench BENCH='-suites taxref -scale 0.1 -runs 3'
bench:
	@bench/tools/obtain.sh mongod sql-servers
	@go build -pgo=$(PROFILE) -o bin/quadrille ./cmd/quadrille
	@go run ./bench/cmd/bench -binary $(CURDIR)/bin/quadrille $(BENCH)

# Renews the CPU profile that guides the optimization of releases.
profile:
	go run ./bench/cmd/profile $(PROFILE)
