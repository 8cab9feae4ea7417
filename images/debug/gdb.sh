#!/bin/sh
# gdb, with PHP's own macros. In an emulated cell, "run" goes through QEMU's gdb stub.
set -eu

[ ! -f /php/.gdbinit ] || set -- -ix /php/.gdbinit "$@"
[ "${PHPMATRIX_EMULATED:-}" != 1 ] || set -- -ix /opt/phpmatrix/qemu.py "$@"

# A container may not turn address randomisation off.
exec /usr/bin/gdb-multiarch -q -iex 'set auto-load local-gdbinit off' -iex 'set disable-randomization off' "$@"
