#!/usr/bin/env bash
# Times the six runs of signal-monitor in its loop, as the difference from a gate whose runs last one second.
set -euo pipefail
declare -r gca="${GCA:-gca}" scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
cp -r "$(dirname "$0")/../corpus/signal-monitor/." "$scratch"

# The best of three, in milliseconds.
milliseconds() {
    declare -i turn start
    for turn in 1 2 3; do
        start=$(date +%s%3N)
        "$gca" gate "$scratch" --no-analysis --json /dev/null > /dev/null || [ $? = 1 ]
        echo $(($(date +%s%3N) - start))
    done | sort -n | head -1
}

declare -ri whole=$(milliseconds)
sed -i 's/"300 s"/"1 s"/' "$scratch/gca.toml"
declare -ri rest=$(milliseconds)
echo "the whole gate: $whole ms; the six runs: $((whole - rest)) ms"
