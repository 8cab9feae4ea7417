#!/bin/sh
# npm run sweep [-- VITEST_ARGUMENT…]: every platform, build, mode, preset and service, on real tests.
set -eu
cd "$(dirname "$0")/.."

sh scripts/setup.sh
node dist/cli/main.js doctor --fix --arch amd64,i386,arm64,armhf,ppc64le,s390x,riscv64
exec node_modules/.bin/vitest run --config e2e/sweep/vitest.config.ts "$@"
