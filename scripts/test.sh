#!/bin/sh
# npm test [-- VITEST_ARGUMENT…]: sets up what is missing, then runs the unit and end-to-end tests.
# With --all first, as from "npm run test:all", those in e2e/slow run too.
set -eu
cd "$(dirname "$0")/.."

if [ "${1:-}" = --all ]; then
	export TEST_ALL=1
	shift
fi
sh scripts/setup.sh
node dist/cli/main.js doctor --fix --arch amd64,i386,s390x
sh scripts/need-tools.sh
exec node_modules/.bin/vitest run "$@"
