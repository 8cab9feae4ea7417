#!/bin/sh
# npm run sweep [-- VITEST_ARGUMENT…]: every platform, build, mode, preset and service, on real tests.
# npm run sweep -- FOLDER… [VITEST_ARGUMENT…]: the main job, on each of these php-src checkouts.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
# npm starts us in the package's folder. The user's paths start where they typed the command.
cd "${INIT_CWD:-.}"
trees=''
while [ -e "${1:-/nowhere}/main/php_version.h" ]; do
	trees=$trees:$(cd "$1" && pwd)
	shift
done
[ -z "$trees" ] || set -- trees.sweep "$@"
export SWEEP_TREES="${trees#:}"
cd "$root"

sh scripts/setup.sh
node dist/cli/main.js doctor --fix --arch amd64,i386,arm64,armhf,ppc64le,s390x,riscv64
exec node_modules/.bin/vitest run --config e2e/sweep/vitest.config.ts "$@"
