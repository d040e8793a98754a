#!/usr/bin/env bash
# Packages every crate, times a clean install from those packages alone, and runs the validation suite on the result.
# usage: install.sh [ROOT], where ROOT/bin gets `gca`. It needs a checkout without changes.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
declare -r root=$(realpath -m "${1:-$scratch}")
declare -a patches=()

cargo package --quiet --locked --workspace --no-verify --manifest-path "$(dirname "$0")/../Cargo.toml" --target-dir "$scratch"
cd "$scratch"
for package in package/*.crate; do
    tar xf "$package"
done
for folder in gca-[a-z]*; do
    patches+=(--config "patch.crates-io.${folder%-*}.path='$PWD/$folder'")
done
time cargo install --quiet --force --path gca-[0-9]* --root "$root" "${patches[@]}"
rm -r gca-*
"$root/bin/gca" qualify
