#!/usr/bin/env bash
# Installs quantloop from its packages and from a git URL, and tries each in an empty folder.
# It installs what is committed, and builds without optimisation to save time.
set -euo pipefail
cd "$(dirname "$0")/.."

repository=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export QUANTLOOP_CACHE_DIR=$scratch/cache

install_and_try() {
    local place=$scratch/$1
    shift
    CARGO_PROFILE_DEV_OPT_LEVEL=0 cargo install --quiet --debug --root "$place" \
        --target-dir "$repository/target/install" "$@"
    mkdir "$place/empty"
    cd "$place/empty"
    ../bin/quantloop new pendulum
    ../bin/quantloop check pendulum.toml --set b=8 --runs 10 | grep '^PROVED'
}

git clone --quiet . "$scratch/source"
cd "$scratch/source"
cargo package --quiet --workspace --no-verify --target-dir "$scratch/packed"
cd "$scratch"
patches=()
for package in packed/package/*.crate; do
    tar -xzf "$package"
done
for part in model synth plant-sim hil; do
    patches+=(--config "patch.crates-io.quantloop-$part.path='$(echo "$scratch/quantloop-$part"-[0-9]*)'")
done

install_and_try from-packages --path "$scratch"/quantloop-[0-9]* "${patches[@]}"
install_and_try from-git --locked --git "file://$scratch/source" quantloop
