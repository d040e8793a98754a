#!/usr/bin/env bash
# Prints the verdicts, time and memory of gca on published generated crates, and on each path given.
# With CROSS_CHECK=1 it also holds the checks to rustc's, whose time and memory are then in the figures.
# GCA names the program. Needs GNU time and Python 3.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cargo init --quiet --vcs none --name published "$scratch"
(
    cd "$scratch"
    cargo add --quiet fiat-crypto@=0.3.0 unicode-ident@=1.0.27 rustybuzz@=0.20.1 stm32f0@=0.16.0 lalrpop@=0.23.2 \
        unsafe-libyaml@=0.2.11
    cargo add --quiet --no-default-features comrak@=1.4.0
    cargo vendor --quiet > /dev/null
    cargo check --quiet --target-dir "$scratch/target" --package comrak
)
vendor=$scratch/vendor
"$root/benchmarks/fiat_bounds.py" "$vendor/fiat-crypto" > "$scratch/fiat.toml"

measure() {
    local name=$1 status=0 proven unreachable unproven fails seconds kilobytes
    shift
    /usr/bin/time --quiet --format '%e %M' --output "$scratch/usage" "${GCA:-gca}" analyze "$@" \
        ${CROSS_CHECK:+--cross-check} --json "$scratch/report.json" > "$scratch/summary" || status=$?
    [ "$status" -le 1 ] || exit "$status"
    read -r _ _ proven unreachable unproven fails < <(grep '^all checks' "$scratch/summary")
    read -r seconds kilobytes < "$scratch/usage"
    printf '%-34s %8d %12d %9d %6d %8s %6d\n' "$name" "$proven" "$unreachable" "$unproven" "$fails" "$seconds" \
        $((kilobytes / 1024))
    grep -A 10 '^Assertions of' "$scratch/summary" | grep -E '^(Assertions|  missing)' || true
}

printf '%-34s %8s %12s %9s %6s %8s %6s\n' input proven unreachable unproven fails seconds MB
measure fiat-crypto "$vendor/fiat-crypto"
measure 'fiat-crypto, with its bounds' "$vendor/fiat-crypto" --config "$scratch/fiat.toml"
measure unicode-ident "$vendor/unicode-ident"
measure 'comrak scanners' "$vendor/comrak/src/scanners.rs" --no-default-features \
    --out-dir "$(echo "$scratch"/target/debug/build/comrak-*/out)"
for machine in khmer myanmar indic use; do
    measure "rustybuzz $machine" "$vendor/rustybuzz/src/hb/ot_shaper_${machine}_machine.rs" --precision 3
done
measure 'stm32f0, feature stm32f0x0' "$vendor/stm32f0" --features stm32f0x0
measure 'lalrpop parser' "$vendor/lalrpop/src/parser/lrgrammar.rs"
measure unsafe-libyaml "$vendor/unsafe-libyaml"
for path in "$@"; do
    measure "$(basename "$path")" "$path"
done
