#!/bin/sh
# Stands in for a test's script, and saves how run-tests.php would have started it, for rerun.sh.
# Usage: capture.sh PHP ARGUMENT…
set -eu
saved=/opt/phpmatrix/captured

for last; do :; done
case $last in
*.skip.php) exec "$@" ;;
esac

mkdir -p "$saved"
export -p >"$saved/environment"
for word; do
	printf "'"
	printf "%s" "$word" | sed "s/'/'\\\\''/g"
	printf "' "
done >"$saved/command"
pwd >"$saved/folder"
cat >"$saved/input"
