#!/bin/sh
# Usage: make.sh JOBS
# OWN_COMMAND replaces make, and gets JOBS as a variable.
set -eu
exec 2>&1
cd /build

export CCACHE_DIR=/ccache CCACHE_MAXSIZE=5G CCACHE_TEMPDIR=/tmp
php_make() {
	make --silent --makefile=Makefile --makefile=/opt/phpmatrix/overrides.mk "$@"
}

if [ -n "${OWN_COMMAND:-}" ]; then
	JOBS=$1 sh -ec "$OWN_COMMAND"
else
	echo "Files to compile: $(php_make --dry-run all 2>/dev/null | grep -c -e --mode=compile)"
	php_make --jobs="$1" --output-sync=target all
fi

# What the build itself ran (phar generation, configure's probes) is not coverage.
find . \( -name '*.gcda' -o -name '*conftest*.gcno' \) -delete

for binary in sapi/cli/php sapi/cgi/php-cgi; do
	if [ ! -x "$binary" ]; then
		echo "error: the build made no $binary, and tests need both the CLI and the CGI binary"
		exit 1
	fi
done
