#!/usr/bin/env bash
# Installs what the tests need beyond Rust, on Debian or Ubuntu. It never removes a package.
set -euo pipefail

packages=(
    gcc g++ make binutils                                # the host
    gcc-avr avr-libc simavr libsimavr-dev libelf-dev     # Arduino Uno
    gcc-arm-none-eabi                                    # STM32F405
    cmake libclang1-14 libclang-common-14-dev            # HiGHS
    ngspice chromium fonts-dejavu-core shellcheck        # independent checks
    slurm-wlm munge                                      # --slurm
)

if ! command -v apt-get >/dev/null; then
    echo "There is no apt-get here. The tests need the equivalents of: ${packages[*]} qemu-system-arm" >&2
    exit 0
fi

is_installed() {
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

apt_get() {
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq "$@"
}

install() {
    apt_get install -y --no-remove --no-install-recommends "$@"
}

# Where qemu-utils came from backports, the stable emulator conflicts with it. Backports is then
# read from the machine's own mirror, for this one command.
install_qemu_from_backports() {
    local codename mirror scratch options
    codename=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
    # shellcheck disable=SC2016 # apt expands this, not the shell
    mirror=$(apt-get indextargets --format '$(REPO_URI)' "Codename: $codename" | sed -n 1p)
    scratch=$(mktemp -d)
    chmod 755 "$scratch"
    mkdir -p "$scratch/lists/partial"
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $codename-backports main" \
        >"$scratch/backports.list"
    options=(-o "Dir::Etc::SourceList=$scratch/backports.list" -o "Dir::State::Lists=$scratch/lists")
    apt_get "${options[@]}" update
    install "${options[@]}" -t "$codename-backports" qemu-system-arm
    rm -rf "$scratch" 2>/dev/null || true
}

missing=()
for package in "${packages[@]}"; do
    is_installed "$package" || missing+=("$package")
done
if [ ${#missing[@]} -gt 0 ] || ! is_installed qemu-system-arm; then
    echo "Installing what the tests need: ${missing[*]}"
    apt_get update
    [ ${#missing[@]} = 0 ] || install "${missing[@]}"
    is_installed qemu-system-arm || install qemu-system-arm || install_qemu_from_backports
fi
