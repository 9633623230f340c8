# make demo           runs the main job on 2 ranks: on a generated graph, or on GRAPH=file
# make test           runs the tests
# make build          builds the libraries and the drivers into target/release
# make quick          builds them into target/quick, compiling again only what an edit has touched
# make setup          installs MPI and libclang, on Debian or Ubuntu
# make install        installs Purlin under PREFIX (/usr/local), or DESTDIR/PREFIX
# make release-check  runs the tests that compile the library again: these four
#   make test-features   builds without the Cargo features
#   make test-packaging  installs with cargo, CMake and pip
#   make test-mpich      builds with MPICH, and tests the drivers and the C programs
#   make test-fuzz       makes a few hundred seeded tries on each parser
# make fuzz           runs cargo-fuzz on each parser, or on PARSERS, for SECONDS (120)
# make lint           checks formatting and lints, as CI does
# make header         regenerates include/purlin.h and its Python and Fortran forms, and adds to the record of the ABI
# make microbench     runs the criterion benches
# make bench          times Purlin beside other programs, and measures scale-out; see docs/performance.md

CARGO ?= cargo
MPIRUN ?= mpirun
PREFIX ?= /usr/local
LIBDIR ?= lib
SECONDS ?= 120
TARGET := $(or $(CARGO_TARGET_DIR),target)
BIN := $(TARGET)/release
DEMO_GRAPH := $(or $(GRAPH),$(BIN)/../demo/kronecker.el)

.PHONY: build quick install demo test fuzz lint header microbench bench setup
.PHONY: release-check test-features test-packaging test-mpich test-fuzz

build: setup
	$(CARGO) build --release --locked
	ln -sf libpurlin.so $(BIN)/libpurlin.so.1

quick: setup
	$(CARGO) build --profile quick --locked
	ln -sf libpurlin.so $(TARGET)/quick/libpurlin.so.1

install: build
	BIN="$(BIN)" DESTDIR="$(DESTDIR)" PREFIX="$(PREFIX)" LIBDIR="$(LIBDIR)" scripts/install

setup:
	@scripts/setup

# Lets Open MPI run in a container as root, and on fewer cores than ranks.
demo test-packaging: export OMPI_ALLOW_RUN_AS_ROOT = 1
demo test-packaging: export OMPI_ALLOW_RUN_AS_ROOT_CONFIRM = 1
demo test-packaging: export OMPI_MCA_rmaps_base_oversubscribe = 1
demo: export OMPI_MCA_hwloc_base_binding_policy = none
demo: build
ifndef GRAPH
	@mkdir -p $(dir $(DEMO_GRAPH))
	$(MPIRUN) -np 2 $(BIN)/purlin generate kronecker --scale 16 -o $(DEMO_GRAPH)
endif
	$(MPIRUN) -np 2 $(BIN)/purlin bfs "$(DEMO_GRAPH)"
	$(MPIRUN) -np 2 $(BIN)/purlin truss "$(DEMO_GRAPH)"

test:
	@scripts/setup --test
	MPIRUN="$(MPIRUN)" $(CARGO) test --locked

release-check: test-features test-packaging test-mpich test-fuzz

test-features: build
	tests/features.sh

test-packaging: build
	@scripts/setup --test
	MPIRUN="$(MPIRUN)" tests/packaging.sh

test-fuzz: setup
	scripts/fuzz --seeded

test-mpich: export MPICC = mpicc.mpich
test-mpich: YIELD := $(abspath $(TARGET))/mpich/yield.so
test-mpich:
	@scripts/setup --test
	scripts/seed-target $(TARGET) $(TARGET)/mpich debug
	mkdir -p $(dir $(YIELD))
	$(CC) -shared -fPIC -O2 -Wall -Wextra -pedantic -Werror -o $(YIELD) tests/c/yield.c -ldl
	CARGO_TARGET_DIR=$(TARGET)/mpich MPIRUN="mpirun.mpich -genv LD_PRELOAD $(YIELD)" \
	    $(CARGO) test --locked --test programs

fuzz: setup
	scripts/fuzz $(SECONDS) $(PARSERS)

lint:
	@scripts/setup --lint
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets -- -D warnings
	$(CARGO) clippy --locked -- -D warnings
	$(CARGO) clippy --locked --lib --no-default-features -- -D warnings --cfg wide_vertices
	$${MPICC:-mpicc} -fsyntax-only -Wall -Wextra -Werror benches/cluster_clock.c
	shellcheck .ci/run scripts/fuzz scripts/install scripts/instrument scripts/seed-target scripts/setup \
	    tests/*.sh tests/support/*.sh
	target/python/bin/ruff check benches python scripts
	target/python/bin/ruff format --check benches python scripts
	target/python/bin/mypy --strict benches python/purlin python/hatch_build.py scripts/generate_bindings.py
	python3 scripts/generate_bindings.py --check

header: setup
	PURLIN_WRITE_HEADER=1 $(CARGO) test --test programs the_header_is
	python3 scripts/generate_bindings.py

microbench: setup
	$(CARGO) bench --bench micro

bench: build
	python3 benches/side_by_side.py --purlin $(BIN) --plot $(TARGET)/first-calls.svg $(ARGS)
	python3 benches/threads.py --purlin $(BIN) $(ARGS)
	python3 benches/simulated.py --purlin $(BIN)
	python3 benches/simulated.py --purlin $(BIN) read-parquet write bfs-mesh
	python3 benches/loading.py --purlin $(BIN)
	python3 benches/placements.py --purlin $(BIN)
	python3 -m venv $(TARGET)/bench-python && $(TARGET)/bench-python/bin/pip install --quiet --force-reinstall .
	$(TARGET)/bench-python/bin/python benches/python_calls.py --purlin $(BIN)
	python3 benches/scale_out.py --purlin $(BIN)
	python3 benches/scale_out.py --purlin $(BIN) --scale 20 --ranks 32,64 --parts ranks
	python3 benches/scale_model.py
	python3 benches/speedup.py --purlin $(BIN) --plot $(TARGET)/speedup.svg -- \
	    triangles target/bench-graphs/kron20.sg
