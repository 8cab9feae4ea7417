#!/bin/bash
# Runs a command, or else bash, in the tree, with the cell's binaries on the PATH and its settings in a php.ini.
# Usage: shell.sh [COMMAND…]
set -eu
tools=/opt/phpmatrix

mkdir -p "$tools/bin"
for binary in /php/sapi/cli/php /php/sapi/cgi/php-cgi /php/sapi/fpm/php-fpm /php/sapi/phpdbg/phpdbg; do
	[ ! -x "$binary" ] || ln -sf "$binary" "$tools/bin/"
done
ln -sf "$tools/gdb.sh" "$tools/bin/gdb"
ln -sf "$tools/rerun.sh" "$tools/bin/rerun"

export PATH="$tools/bin:$PATH" PHPRC="$tools/php.ini" NO_INTERACTION=1
export TEST_PHP_EXECUTABLE=/php/sapi/cli/php TEST_PHP_CGI_EXECUTABLE=/php/sapi/cgi/php-cgi
ulimit -n 65536 2>/dev/null || ulimit -n hard
cd "$PHPMATRIX_FOLDER"

if [ -n "${PHPMATRIX_ROWS:-}" ]; then
	# The engine's first resize may come after the command has asked for the size.
	stty rows "$PHPMATRIX_ROWS" cols "${PHPMATRIX_COLUMNS:-80}"
	unset PHPMATRIX_ROWS PHPMATRIX_COLUMNS
	infocmp "$TERM" >/dev/null 2>&1 || export TERM=xterm-256color
fi

if [ $# -eq 0 ]; then
	export PS1='${PHPMATRIX_CELL} \w\$ '
	exec bash --norc
fi
if ! command -v -- "$1" >/dev/null; then
	echo "$1: command not found in ${PHPMATRIX_CELL:-this cell}" >&2
	exit 127
fi
exec -- "$@"
