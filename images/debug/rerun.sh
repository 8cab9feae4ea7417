#!/bin/sh
# Runs the captured test's script with the settings, environment and input that run-tests.php gives it.
# Usage: rerun [gdb|valgrind [ARGUMENT…]]
set -eu
saved=/opt/phpmatrix/captured

if [ ! -f "$saved/command" ]; then
	echo 'rerun: no test is ready here. "phpmatrix repro TEST --shell" prepares one.' >&2
	exit 2
fi
command=$(cat "$saved/command")
cd "$(cat "$saved/folder")"

case ${1:-} in
'') eval "set -- $command" ;;
gdb)
	shift
	eval "set -- \"\$@\" --args $command"
	exec /opt/phpmatrix/gdb.sh -iex 'set exec-wrapper /opt/phpmatrix/rerun.sh --' "$@"
	;;
valgrind) eval "set -- \"\$@\" $command" ;;
--) shift ;;
*)
	echo 'Usage: rerun [gdb|valgrind [ARGUMENT…]]' >&2
	exit 2
	;;
esac

unset PHPRC LINES COLUMNS
# shellcheck source=/dev/null
. "$saved/environment"
exec "$@" <"$saved/input"
