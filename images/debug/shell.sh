#!/bin/sh
# Runs a command, or else a shell, in the tree, with the cell's binaries on the PATH and its settings in a php.ini.
# Usage: shell.sh [COMMAND…]
set -eu
tools=/opt/phpmatrix

ln -sf "$tools/gdb.sh" "$tools/bin/gdb"
ln -sf "$tools/rerun.sh" "$tools/bin/rerun"

export PATH="$tools/bin:$PATH" PHPRC="$tools/php.ini" NO_INTERACTION=1
# shellcheck source=images/test/limits.sh
. "$tools/limits.sh"
cd "$PHPMATRIX_FOLDER"

if [ -n "${PHPMATRIX_ROWS:-}" ]; then
	# The engine's first resize may come after the command has asked for the size.
	stty rows "$PHPMATRIX_ROWS" cols "${PHPMATRIX_COLUMNS:-80}"
	unset PHPMATRIX_ROWS PHPMATRIX_COLUMNS
	infocmp "$TERM" >/dev/null 2>&1 || export TERM=xterm-256color
fi

if [ $# -eq 0 ]; then
	export PS1='${PHPMATRIX_CELL} \w\$ '
	! command -v bash >/dev/null || exec bash --norc
	exec sh
fi
if ! command -v "$1" >/dev/null; then
	echo "$1: command not found in ${PHPMATRIX_CELL:-this cell}" >&2
	exit 127
fi
exec "$@"
