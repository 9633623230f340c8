# make demo        runs the main job on 2 ranks: on a generated graph, or on GRAPH=file
# make test        runs every test
# make build       builds the libraries and the drivers into target/release
# make lint        checks formatting and lints, as CI does
# make header      regenerates include/purlin.h
# make microbench  runs the criterion benches
# make bench       times Purlin beside other programs; see docs/performance.md

CARGO ?= cargo
MPIRUN ?= mpirun
BIN := $(or $(CARGO_TARGET_DIR),target)/release
DEMO_GRAPH := $(or $(GRAPH),$(BIN)/../demo/kronecker.el)

.PHONY: build demo test lint header microbench bench setup

build: setup
	$(CARGO) build --release --locked
	ln -sf libpurlin.so $(BIN)/libpurlin.so.1

setup:
	@scripts/setup

# Lets Open MPI run in a container as root, and on fewer cores than ranks.
demo: export OMPI_ALLOW_RUN_AS_ROOT = 1
demo: export OMPI_ALLOW_RUN_AS_ROOT_CONFIRM = 1
demo: export OMPI_MCA_rmaps_base_oversubscribe = 1
demo: export OMPI_MCA_hwloc_base_binding_policy = none
demo: build
ifndef GRAPH
	@mkdir -p $(dir $(DEMO_GRAPH))
	$(MPIRUN) -np 2 $(BIN)/purlin generate kronecker --scale 16 -o $(DEMO_GRAPH)
endif
	$(MPIRUN) -np 2 $(BIN)/purlin bfs "$(DEMO_GRAPH)"
	$(MPIRUN) -np 2 $(BIN)/purlin truss "$(DEMO_GRAPH)"

test: setup
	MPIRUN="$(MPIRUN)" $(CARGO) test --locked --features internals

lint:
	@scripts/setup --lint
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets --features internals -- -D warnings
	$(CARGO) clippy --locked -- -D warnings
	shellcheck .ci/run scripts/setup
	target/lint/bin/ruff check benches
	target/lint/bin/ruff format --check benches
	target/lint/bin/mypy --strict benches

header: setup
	PURLIN_WRITE_HEADER=1 $(CARGO) test --features internals --test programs the_header_is

microbench: setup
	$(CARGO) bench --features internals --bench micro

bench: build
	python3 benches/side_by_side.py --purlin $(BIN) $(ARGS)
