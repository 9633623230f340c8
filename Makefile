# make demo        runs the main job on 2 ranks: on a generated graph, or on GRAPH=file
# make test        runs every test
# make build       builds the libraries and the drivers into target/release
# make setup       installs MPI, libclang and CMake, on Debian or Ubuntu
# make install     installs them under PREFIX (/usr/local), or DESTDIR/PREFIX
# make test-mpich  builds with MPICH in a folder of its own, and tests the drivers and C programs
# make fuzz        runs cargo-fuzz on each parser, or on PARSERS, for SECONDS (120)
# make lint        checks formatting and lints, as CI does
# make header      regenerates include/purlin.h and its Python and Fortran forms, and adds to the record of the ABI
# make microbench  runs the criterion benches
# make bench       times Purlin beside other programs, and measures scale-out; see docs/performance.md

CARGO ?= cargo
MPIRUN ?= mpirun
PREFIX ?= /usr/local
LIBDIR ?= lib
SECONDS ?= 120
TARGET := $(or $(CARGO_TARGET_DIR),target)
BIN := $(TARGET)/release
DEMO_GRAPH := $(or $(GRAPH),$(BIN)/../demo/kronecker.el)

.PHONY: build install demo test test-mpich fuzz lint header microbench bench setup

build: setup
	$(CARGO) build --release --locked
	ln -sf libpurlin.so $(BIN)/libpurlin.so.1

install: build
	BIN="$(BIN)" DESTDIR="$(DESTDIR)" PREFIX="$(PREFIX)" LIBDIR="$(LIBDIR)" scripts/install

setup:
	@scripts/setup

# Lets Open MPI run in a container as root, and on fewer cores than ranks.
demo test: export OMPI_ALLOW_RUN_AS_ROOT = 1
demo test: export OMPI_ALLOW_RUN_AS_ROOT_CONFIRM = 1
demo test: export OMPI_MCA_rmaps_base_oversubscribe = 1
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
	MPIRUN="$(MPIRUN)" $(CARGO) test --locked --features internals
	scripts/fuzz --seeded & MPIRUN="$(MPIRUN)" tests/packaging.sh; packaged=$$?; wait $$! && exit $$packaged

test-mpich: export MPICC = mpicc.mpich
test-mpich: YIELD := $(abspath $(TARGET))/mpich/yield.so
test-mpich:
	@scripts/setup --test
	scripts/seed-target $(TARGET) $(TARGET)/mpich debug
	mkdir -p $(dir $(YIELD))
	$(CC) -shared -fPIC -O2 -Wall -Wextra -pedantic -Werror -o $(YIELD) tests/c/yield.c -ldl
	CARGO_TARGET_DIR=$(TARGET)/mpich MPIRUN="mpirun.mpich -genv LD_PRELOAD $(YIELD)" \
	    $(CARGO) test --locked --features internals --test programs

fuzz: setup
	scripts/fuzz $(SECONDS) $(PARSERS)

lint:
	@scripts/setup --lint
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets --features internals -- -D warnings
	$(CARGO) clippy --locked -- -D warnings
	$(CARGO) clippy --locked --lib -- -D warnings --cfg wide_vertices
	shellcheck .ci/run scripts/fuzz scripts/install scripts/instrument scripts/seed-target scripts/setup \
	    tests/*.sh tests/support/*.sh
	target/python/bin/ruff check benches python scripts
	target/python/bin/ruff format --check benches python scripts
	target/python/bin/mypy --strict benches python/purlin python/hatch_build.py scripts/generate_bindings.py
	python3 scripts/generate_bindings.py --check

header: setup
	PURLIN_WRITE_HEADER=1 $(CARGO) test --features internals --test programs the_header_is
	python3 scripts/generate_bindings.py

microbench: setup
	$(CARGO) bench --features internals --bench micro

bench: build
	python3 benches/side_by_side.py --purlin $(BIN) --plot $(TARGET)/first-calls.svg $(ARGS)
	python3 benches/threads.py --purlin $(BIN) $(ARGS)
	python3 benches/loading.py --purlin $(BIN)
	python3 benches/placements.py --purlin $(BIN)
	python3 -m venv $(TARGET)/bench-python && $(TARGET)/bench-python/bin/pip install --quiet --force-reinstall .
	$(TARGET)/bench-python/bin/python benches/python_calls.py --purlin $(BIN)
	python3 benches/scale_out.py --purlin $(BIN)
	python3 benches/scale_out.py --purlin $(BIN) --scale 20 --ranks 32,64 --parts ranks
	python3 benches/scale_model.py
	python3 benches/speedup.py --purlin $(BIN) --plot $(TARGET)/speedup.svg -- \
	    triangles target/bench-graphs/kron20.sg
