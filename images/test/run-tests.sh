#!/bin/sh
# Runs run-tests.php. Its log goes to stdout. Its records, and the supervisor's, go to stderr.
# Usage: run-tests.sh PHP MAJOR RUNNER [ARGUMENT…]
# MAJOR is the version of a PHP that is emulated, or else "-". The runner itself gets a native PHP of that version, if there is one.
set -eu
exec 3>&2 2>&1
php=$1 major=$2 runner=$3
shift 3
cd /php
# What an earlier round had to kill gets a new try.
rm -f /opt/phpmatrix/killed/*
# Nor may it leave stale scripts in opcache's file cache, whose folder is named by a hash of 32 digits.
eight='[0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f]'
case " $* " in
*' --file-cache-prime '*) find /tmp -maxdepth 1 -name "$eight$eight$eight$eight" -exec rm -rf {} + ;;
esac
# shellcheck source=images/test/limits.sh
. /opt/phpmatrix/limits.sh

native=/usr/local/lib/phpmatrix/php
if [ "$major" != - ] && [ -x $native ] && [ "$($native -n -r 'echo PHP_MAJOR_VERSION;')" = "$major" ] &&
	$native -n -l "$runner" >/dev/null 2>&1; then
	echo 'The tests are emulated, and run-tests.php runs on a native PHP.'
	php=$native
fi

# The runner starts "valgrind PHP", and the supervisor has to be outside of both.
PATH=/opt/phpmatrix/supervised/bin:$PATH exec "$php" -n -d memory_limit=-1 "$runner" "$@"
