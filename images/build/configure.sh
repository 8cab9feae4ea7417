#!/bin/sh
# Usage: configure.sh [ARGUMENT…]
# With REGENERATE=1, makes the configure script first, as a git tree requires.
# OWN_COMMAND replaces both, and gets the arguments as "$@".
set -eu
exec 2>&1
cd /build

if [ -n "${OWN_COMMAND:-}" ]; then
	exec sh -ec "$OWN_COMMAND" configure "$@"
fi
if [ "${REGENERATE:-}" = 1 ]; then
	sh ./buildconf --force
fi
sh ./configure "$@"
# A probe that fails for such a reason is taken for a missing feature, and the wrong build would be kept.
if grep -E -m 1 'No space left on device|Killed signal terminated program|virtual memory exhausted|fork: ' config.log; then
	echo "error: configure's probes ran out of disk or memory"
	exit 1
fi
rm -rf autom4te.cache
# Every file includes this header, and the compiler cache compares the numbers of its #include lines.
# Without this, one more line above them, as from a new setting or another autoconf, would recompile everything.
sed -i '/^# *include /i #line 1' main/php_config.h
