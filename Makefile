export CGO_ENABLED ?= 0

EXAMPLE := docs/examples/planets
PYTHON_FILES = $(shell find . -name '*.py' -not -path './.*')
TYPED_PYTHON_FILES = $(shell find . -name '*.py' -not -path './.*' -not -path '*/testdata/*' -not -name 'test_*')

.PHONY: build demo tools test lint bench

build:
	go build -o bin/quadrille ./cmd/quadrille

demo: build
	bin/quadrille dump -m $(EXAMPLE)/mapping.ttl -s $(EXAMPLE) -f ttl
	bin/quadrille query -m $(EXAMPLE)/mapping.ttl -s $(EXAMPLE) -q $(EXAMPLE)/visits.rq -f table

# A tool that cannot be had is no failure here: the tests that need it skip, and say why.
tools:
	@bench/tools/obtain.sh mongod mongo-tools chromium comunica venv || echo "Going on: the tests that need what is missing will be skipped."

# Go's test cache cannot see the programs and servers that tests run, hence -count=1.
test: tools
	go test -count=1 ./...

lint:
	@bench/tools/obtain.sh golangci-lint lint-venv
	go vet ./...
	.cache/bin/golangci-lint run ./...
	$(if $(PYTHON_FILES),.cache/lint-venv/bin/ruff check --cache-dir .cache/ruff $(PYTHON_FILES))
	$(if $(TYPED_PYTHON_FILES),.cache/lint-venv/bin/mypy --strict --ignore-missing-imports --cache-dir .cache/mypy $(TYPED_PYTHON_FILES))

# For a quick look: make bench BENCH='-suites taxref -scale 0.1 -runs 3'
bench:
	@bench/tools/obtain.sh mongod
	@go run ./bench/cmd/bench $(BENCH)
