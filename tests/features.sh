#!/usr/bin/env bash
# Builds Purlin without Parquet, the codecs and plots. It must export the C symbols of the full build
# in target/release, refuse the files of each feature by name, and still do the rest.
set -euo pipefail
cd "$(dirname "$0")/.."

built=$(realpath -m "${CARGO_TARGET_DIR:-target}")
full=$built/release lean=$built/features/release
MPICC='' scripts/seed-target "$built" "$built/features" release
cargo build --quiet --release --locked --no-default-features --features cli \
    --target-dir "$built/features" --config profile.release.package.purlin.opt-level=0

symbols() { nm -D --defined-only -j "$1/libpurlin.so"; }
diff <(symbols "$full") <(symbols "$lean")
symbols "$lean" | grep -qx purlin_plot

optional='^(clap|parquet|flate2|zstd|bzip2|lzma-rust2|zip|plotters) '
if cargo tree --locked --no-default-features --edges normal --prefix none | grep -E "$optional"; then
    echo "these are compiled without their feature" >&2
    exit 1
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
printf '1 2\n2 3\n1 3\n' >g.el
for file in g.parquet g.el.gz g.el.zst; do "$full/purlin" convert g.el -o $file >/dev/null; done
python3 -m zipfile -c g.zip g.el
python3 -c 'import bz2, lzma; text = open("g.el", "rb").read()
open("g.el.bz2", "wb").write(bz2.compress(text)); open("g.el.xz", "wb").write(lzma.compress(text))'
cp g.parquet nameless
before=$(ls -A)

# Usage: refused FEATURE FILE ARGUMENT...
refused() {
    if said=$("$lean/purlin" "${@:3}" 2>&1) || [[ $said != *"$2: "*"Cargo feature '$1'"* ]]; then
        echo "purlin ${*:3} printed: $said" >&2
        exit 1
    fi
}

for file in g.parquet nameless; do refused parquet $file info $file; done
for file in g.el.gz g.el.zst g.el.bz2 g.el.xz g.zip; do refused codecs $file info $file; done
refused parquet out.parquet convert g.el -o out.parquet
refused parquet out.parquet cores g.el -o out.parquet
refused codecs out.el.gz convert g.el -o out.el.gz
refused codecs out.csv.zst match g.el --pattern triangle -o out.csv.zst
refused plots out.svg compare g.el g.el --plot out.svg
[ "$(ls -A)" = "$before" ]

"$lean/purlin" triangles g.el -o out.csv >/dev/null
diff out.csv <(printf 'vertex,triangles\n1,1\n2,1\n3,1\n')
echo "ok: a build without the features"
