#!/bin/sh
# Prints gcov's JSON for every object, one line each. Those that never ran count too, with zeros.
# Usage: gcov.sh GCOV FOLDER PART PARTS    Does one of several parts of like size, counted from 0.
set -eu
cd "$2"

find . -name '*.gcno' -printf '%s %p\n' | sort -rn | awk -v part="$3" -v parts="$4" 'NR % parts == part' | cut -d ' ' -f 2- |
	xargs --no-run-if-empty --delimiter='\n' "$1" --json-format --stdout --branch-probabilities
