#!/bin/sh
# Usage: write.sh DEVIA FORMAT_VERSION
# Stores a checkpoint of a new format. Those of released formats stay as they are: later releases must read them.
set -eu
here=$(dirname "$0")
run=$(mktemp -d)
trap 'rm -rf "$run"' EXIT
cp "$here/wave.ini" "$run"
devia=$(realpath "$1")
(cd "$run" && "$devia" wave.ini --quiet)
cp "$run"/wave/checkpoints/step_*.h5 "$here/format_$2.h5"
