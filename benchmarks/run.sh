#!/usr/bin/env bash
# Prints the verdicts, time and memory of a release build on published generated crates, and on each path given.
# Needs GNU time.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cargo build --quiet --release --manifest-path "$root/Cargo.toml"
cargo init --quiet --vcs none --name published "$scratch"
(cd "$scratch" && cargo add --quiet fiat-crypto@=0.3.0 unicode-ident@=1.0.27 && cargo vendor --quiet)

printf '%-24s %8s %12s %9s %6s %8s %6s\n' input proven unreachable unproven fails seconds MB
for path in "$scratch"/vendor/* "$@"; do
    status=0
    /usr/bin/time --quiet --format '%e %M' --output "$scratch/usage" \
        "$root/target/release/gca" analyze "$path" --json "$scratch/report.json" > "$scratch/summary" || status=$?
    [ "$status" -le 1 ] || exit "$status"
    read -r _ _ proven unreachable unproven fails < <(grep '^all checks' "$scratch/summary")
    read -r seconds kilobytes < "$scratch/usage"
    printf '%-24s %8d %12d %9d %6d %8s %6d\n' "$(basename "$path")" "$proven" "$unreachable" "$unproven" "$fails" \
        "$seconds" $((kilobytes / 1024))
done
