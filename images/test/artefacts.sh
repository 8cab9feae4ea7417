#!/bin/sh
# Prints a tar archive of those of the named files that exist.
# Usage: artefacts.sh FILE…
set -eu
cd /php

for file; do
	shift
	[ ! -f "$file" ] || set -- "$@" "./$file"
done
[ $# -eq 0 ] || tar -c -f - "$@"
