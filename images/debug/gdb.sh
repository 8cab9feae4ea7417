#!/bin/sh
# gdb, with PHP's own macros. In an emulated cell, "run" goes through QEMU's gdb stub.
set -eu

[ ! -f /php/.gdbinit ] || set -- -ix /php/.gdbinit "$@"
[ "${PHPMATRIX_EMULATED:-}" != 1 ] || set -- -ix /opt/phpmatrix/qemu.py "$@"

if ! gdb=$(PATH=/usr/local/bin:/usr/bin command -v gdb-multiarch || PATH=/usr/local/bin:/usr/bin command -v gdb); then
	echo 'This cell has no gdb. Give its build "packages: gdb-multiarch:native", or use a PHP from source, which has symbols too.' >&2
	exit 127
fi

# A container may not turn address randomisation off.
exec "$gdb" -q -iex 'set auto-load local-gdbinit off' -iex 'set disable-randomization off' "$@"
