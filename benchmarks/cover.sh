#!/usr/bin/env bash
# Compares the run time of a controller with and without probes.
# Usage: benchmarks/cover.sh FOLDER, where FOLDER/lib.rs has `Ctl::default()` and `step(&mut Ctl, &[i16; 32])`.
set -euo pipefail
declare -r here="$(cd "$(dirname "$0")" && pwd)" controller="$(cd "$1" && pwd)" scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
declare gca="${GCA:-}"
if [ -z "$gca" ]; then
    cargo build --release --quiet --manifest-path "$here/../Cargo.toml"
    gca="$here/../target/release/gca"
fi

# Builds the controller in the working directory into the program $1, and runs it once.
declare -r build='rustc --edition=2021 -O --cap-lints=allow --crate-type=rlib --crate-name=controller lib.rs -o "$1.d/libcontroller.rlib" &&
    rustc --edition=2021 -O "$2" --extern controller -L "$1.d" -o "$1" && "$1" > /dev/null'
declare -ra variants=(plain branch mcdc ram-branch ram-mcdc)
declare variant
for variant in "${variants[@]}"; do
    mkdir "$scratch/$variant.d"
    declare -a command=(sh -c "$build" sh "$scratch/$variant" "$here/cover_main.rs")
    case "$variant" in
        plain) (cd "$controller" && "${command[@]}") ;;
        ram-*)
            "$gca" instrument "$controller" --level "${variant#ram-}" --out "$scratch/$variant.copy" > /dev/null
            (cd "$scratch/$variant.copy" && "${command[@]}") ;;
        *)
            "$gca" cover "$controller" --level "$variant" --no-analysis --work "$scratch/$variant.work" \
                --lcov "$scratch/lcov" -- "${command[@]}" > /dev/null ;;
    esac
done

# The variants take turns, so that a busy moment does not fall on one of them.
declare -i turn
for turn in 1 2 3; do
    for variant in "${variants[@]}"; do
        echo "$variant $("$scratch/$variant")"
    done
done | awk -v order="${variants[*]}" '
    { for (i = 2; i <= 3; i++) if (!(($1, i) in best) || $i < best[$1, i]) best[$1, i] = $i }
    END {
        printf "%-12s %22s %22s\n", "ns a step", "new inputs each step", "inputs held 100 steps"
        for (n = 1; n <= split(order, names); n++) {
            printf "%-12s", names[n]
            for (i = 2; i <= 3; i++) printf " %13d (%5.2fx)", best[names[n], i], best[names[n], i] / best["plain", i]
            print ""
        }
    }'
