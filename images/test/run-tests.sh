#!/bin/bash
# Runs the tree's own run-tests.php. Its log goes to stdout. Its records, and the supervisor's, go to stderr.
# Usage: run-tests.sh [ARGUMENT…]
set -eu
exec 3>&2 2>&1
cd /php
# What an earlier round had to kill gets a new try.
rm -f /opt/phpmatrix/killed/*

# Tests break with few descriptors, and some crawl with the billion that an engine may allow.
ulimit -n 65536 2>/dev/null || ulimit -n hard
ulimit -c 0

exec /opt/phpmatrix/uncounted/sapi/cli/php -n -d memory_limit=-1 run-tests.php "$@"
