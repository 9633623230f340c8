#!/usr/bin/env bash
# Gets Purlin in the ways that build it from source outside the checkout: cargo install from git and
# from the packaged crate, CMake's FetchContent, and pip from a folder, from git and from a wheel.
# Each result must run on 2 ranks.
set -euo pipefail
cd "$(dirname "$0")/.."

built=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR=$built/packaging PURLIN_TARGET_DIR=$built/packaging-pip
MPICC='' scripts/seed-target "$built" "$CARGO_TARGET_DIR" release
MPICC='' scripts/seed-target "$built" "$PURLIN_TARGET_DIR" release
rm -f {"$CARGO_TARGET_DIR","$PURLIN_TARGET_DIR"}/release/deps/libclap*
# Only the packaging is under test, so Purlin itself is compiled quickly.
quick=(--config profile.release.package.purlin.opt-level=0)

work=$(mktemp -d)
trap 'wait; rm -rf "$work"' EXIT
mkdir "$work/source" "$work/crate" "$work/user"
tar --exclude ./target --exclude ./.git -c . | tar -C "$work/source" -x
cd "$work/source"
git init --quiet
git add --all
git -c user.name=test -c user.email=test@localhost commit --quiet --message 'The working tree'
cargo package --quiet --locked --no-verify
tar -C "$work/crate" --strip-components 1 -xf "$(find "$CARGO_TARGET_DIR/package" -maxdepth 1 -name '*.crate' | sort -V | tail -1)"

cd "$work"
printf '1 2\n2 3\n1 3\n3 4\n' >g.el
read -ra launcher <<<"${MPIRUN:-mpirun} -np 2"

# Usage: expect WORDS COMMAND...
expect() {
    # Open MPI's launches otherwise share a folder, which one that ends removes under one that starts.
    printed=$(OMPI_MCA_orte_tmpdir_base=$(mktemp -d -p "$work") "${launcher[@]}" "${@:2}")
    [[ $printed == *"$1"* ]] || { echo "$2 printed: $printed" >&2 && exit 1; }
    echo "ok: $2"
}

# Usage: no_clap TARGET_DIR. Only the commands need it.
no_clap() {
    ! compgen -G "$1/release/deps/libclap*" >&2
}

with_pip() {
    export PURLIN_CARGO_FLAGS="${quick[*]}" PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1
    python3 -m venv venv
    venv/bin/pip install --no-compile mpi4py
    venv/bin/pip wheel --no-deps --wheel-dir wheels ./source
    for origin in wheels/purlin-*.whl ./source "git+file://$work/source"; do
        venv/bin/pip install --no-compile "$origin"
        expect '1 triangle on 2 ranks' venv/bin/python -c 'if True:
            import purlin
            from mpi4py import MPI
            graph = purlin.Graph.read("g.el", comm=MPI.COMM_WORLD)
            print(f"{graph.count_triangles()} triangle on {graph.context.ranks} ranks")'
        venv/bin/pip uninstall --yes purlin
    done
    no_clap "$PURLIN_TARGET_DIR"
}

# An unoptimized build keeps one core busy, so two run side by side.
with_pip &

cat >user/CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.18)
project(user C)
include(CheckLanguage)
check_language(Fortran)
if(CMAKE_Fortran_COMPILER)
  enable_language(Fortran)
endif()
include(FetchContent)
FetchContent_Declare(purlin GIT_REPOSITORY file://$work/source GIT_TAG $(git -C source rev-parse HEAD))
FetchContent_MakeAvailable(purlin)
add_subdirectory(\${purlin_SOURCE_DIR}/c_examples examples)
if(CMAKE_Fortran_COMPILER)
  add_subdirectory(\${purlin_SOURCE_DIR}/fortran_examples fortran)
endif()
END
cmake -S user -B user/build -DPURLIN_TARGET_DIR="$CARGO_TARGET_DIR" -DMPI_C_COMPILER="${MPICC:-mpicc}" \
    -DPURLIN_CARGO_FLAGS="--quiet;$(IFS=';' && echo "${quick[*]}")" >/dev/null
cmake --build user/build >/dev/null
expect 'reached 4 vertices' user/build/examples/bfs g.el 1 out
expect 'reached 4 vertices' user/build/examples/bfs_static g.el 1 out
[ ! -d user/build/fortran ] || expect 'cut 2 edges' user/build/fortran/ring out

no_clap "$CARGO_TARGET_DIR"

cargo install --quiet --locked "${quick[@]}" --root from-git --git "file://$work/source" purlin
expect '"triangles":1,"ranks":2' from-git/bin/purlin triangles g.el --json
cargo install --quiet --locked "${quick[@]}" --root from-crate --path crate
expect '"triangles":1,"ranks":2' from-crate/bin/purlin triangles g.el --json

wait $!
