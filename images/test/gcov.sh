#!/bin/sh
# Prints gcov's JSON for every object, one line each. Those that never ran count too, with zeros.
# Usage: gcov.sh GCOV FOLDER PART PARTS    Does one of several parts of like size, counted from 0.
set -eu
cd "$2"

find . -name '*.gcno' -exec wc -c {} + | sort -rn |
	awk -v part="$3" -v parts="$4" '/\.gcno$/ && ++count % parts == part { sub(/^ *[0-9]+ /, ""); print }' | tr '\n' '\0' |
	xargs -0 -r "$1" --json-format --stdout --branch-probabilities
