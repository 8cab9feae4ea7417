#!/bin/sh
# Runs a command, and passes on its output to stdout, and to stderr what it appends to the file in PHPMATRIX_RECORDS.
# Both go in batches: the engine takes longer over a small write than a quick test does.
# Usage: stream.sh COMMAND…
set -u
# Not in /tmp, which tests may empty.
folder=$(mktemp -d /opt/phpmatrix/stream.XXXXXX)
: >"$folder/records"
: >"$folder/output"
exec 4<"$folder/records" 5<"$folder/output"

pass_on() {
	cat <&4 >&2
	cat <&5
}
{
	while [ ! -e "$folder/ended" ]; do
		pass_on
		sleep 0.2
	done
	pass_on
} &
reader=$!

exec >>"$folder/output" 2>&1 4<&- 5<&- </dev/null
PHPMATRIX_RECORDS=$folder/records sh -c 'echo "[\"process\",$$]" >>"$PHPMATRIX_RECORDS"; exec "$@"' sh "$@"
status=$?
touch "$folder/ended"
wait $reader
rm -rf "$folder"
exit $status
