#!/bin/sh
# Needs Debian's `re2c`.
set -eu
cd "$(dirname "$0")/model"
re2rust --no-generation-date --no-version telegram.re -o ../generated/telegram.rs
