#!/usr/bin/env bash
# Installs the system packages that are missing, then runs every test. Arguments go to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")"

scripts/install-packages.sh
cargo test --locked --workspace --features milp --no-fail-fast "$@"
