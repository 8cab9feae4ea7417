#!/bin/sh
# Prints gcov's JSON for every object, one line each. Those that never ran count too, with zeros.
# Usage: gcov.sh GCOV FOLDER
set -eu
cd "$2"

find . -name '*.gcno' -exec "$1" --json-format --stdout --branch-probabilities {} +
