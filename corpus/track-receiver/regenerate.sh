#!/bin/sh
# Needs Debian's `faust`.
set -eu
cd "$(dirname "$0")/model"
faust -lang rust -cn Receiver receiver.dsp -o ../generated/receiver.rs
