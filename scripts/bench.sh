#!/bin/sh
# npm run bench [-- NAME]: prints the figures of the docs. Run it on a machine that is otherwise idle.
set -eu
cd "$(dirname "$0")/.."

sh scripts/setup.sh
node dist/cli/main.js doctor --fix --arch amd64,i386,s390x
sh scripts/need-tools.sh
exec node_modules/.bin/vitest run --config e2e/bench/vitest.config.ts "$@"
