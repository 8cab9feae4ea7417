#!/bin/bash
# Stands in for a test's script, and saves how run-tests.php would have started it, for rerun.sh.
# Usage: capture.sh PHP ARGUMENT…
set -eu
saved=/opt/phpmatrix/captured

case ${*: -1} in
*.skip.php) exec "$@" ;;
esac

mkdir -p "$saved"
printf '%s\0' "$@" >"$saved/command"
env --null --unset=_ --unset=SHLVL >"$saved/environment"
pwd >"$saved/folder"
cat >"$saved/input"
