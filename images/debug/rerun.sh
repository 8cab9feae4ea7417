#!/bin/bash
# Runs the captured test's script with the settings, environment and input that run-tests.php gives it.
# Usage: rerun [gdb|valgrind [ARGUMENT…]]
set -eu
saved=/opt/phpmatrix/captured

if [ ! -f "$saved/command" ]; then
	echo 'rerun: no test is ready here. "phpmatrix repro TEST --shell" prepares one.' >&2
	exit 2
fi
mapfile -d '' command <"$saved/command"
mapfile -d '' environment <"$saved/environment"
cd "$(cat "$saved/folder")"

case ${1:-} in
'') ;;
gdb)
	shift
	exec /opt/phpmatrix/gdb.sh -iex 'set exec-wrapper /opt/phpmatrix/rerun.sh --' "$@" --args "${command[@]}"
	;;
valgrind) command=("$@" "${command[@]}") ;;
--) command=("${@:2}") ;;
*)
	echo 'Usage: rerun [gdb|valgrind [ARGUMENT…]]' >&2
	exit 2
	;;
esac

unset PHPRC LINES COLUMNS
export "${environment[@]}"
exec "${command[@]}" <"$saved/input"
