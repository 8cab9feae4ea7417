#!/bin/sh
# npm test [-- VITEST_ARGUMENT…]: sets up what is missing, then runs the unit and end-to-end tests.
set -eu
cd "$(dirname "$0")/.."

sh scripts/setup.sh
node dist/cli/main.js doctor --fix --arch amd64,i386,s390x
sh scripts/need-tools.sh
exec node_modules/.bin/vitest run "$@"
