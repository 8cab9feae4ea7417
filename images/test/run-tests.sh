#!/bin/bash
# Runs the tree's own run-tests.php. Its log goes to stdout. Its records, and the supervisor's, go to stderr.
# Usage: run-tests.sh [ARGUMENT…]
# With PHPMATRIX_EMULATED=1 the runner itself gets a native PHP, if that has the tree's major version.
set -eu
exec 3>&2 2>&1
cd /php
# What an earlier round had to kill gets a new try.
rm -f /opt/phpmatrix/killed/*
# Nor may it leave stale scripts in opcache's file cache, whose folder is named by a hash.
case " $* " in
*' --file-cache-prime '*) find /tmp -maxdepth 1 -regextype posix-extended -regex '/tmp/[0-9a-f]{32}' -exec rm -rf {} + ;;
esac

# Tests break with few descriptors, and some crawl with the billion that an engine may allow.
ulimit -n 65536 2>/dev/null || ulimit -n hard
ulimit -c 0

php=/opt/phpmatrix/uncounted/sapi/cli/php
native=/usr/local/lib/phpmatrix/php
if [ "${PHPMATRIX_EMULATED:-}" = 1 ] && [ -x $native ]; then
	major=$($native -n -r 'echo PHP_MAJOR_VERSION;')
	if grep -qx "#define PHP_MAJOR_VERSION $major" main/php_version.h && $native -n -l run-tests.php >/dev/null 2>&1; then
		echo 'The tests are emulated, and run-tests.php runs on a native PHP.'
		php=$native
	fi
fi
unset PHPMATRIX_EMULATED

# The runner starts "valgrind PHP", and the supervisor has to be outside of both.
PATH=/opt/phpmatrix/supervised/bin:$PATH exec $php -n -d memory_limit=-1 run-tests.php "$@"
