#!/bin/sh
# npm start [-- ARGUMENT…]: sets up what is missing, then runs the quickstart or the given command.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
sh "$root/scripts/setup.sh"
# npm starts us in the package's folder. The user's paths start where they typed the command.
cd "${INIT_CWD:-.}"

[ $# -gt 0 ] || set -- run --file "$root/matrices/quickstart.yml"

# Only work in cells needs an engine, and emulators for the architectures that it names.
needs_engine='' file='' arch='' previous=''
case $1 in
run | repro | shell | eval | bisect | scaffold) needs_engine=1 ;;
esac
for argument; do
	case $previous=$argument in
	*=--) break ;;
	*=--verify) needs_engine=1 ;;
	*=-h | *=--help) needs_engine='' ;;
	-f=* | --file=*) file=$argument ;;
	--arch=*) arch=$arch,$argument ;;
	esac
	case $argument in
	--file=*) file=${argument#*=} ;;
	--arch=*) arch=$arch,${argument#*=} ;;
	esac
	previous=${argument%%=*}
	[ "$previous" = "$argument" ] || previous=''
done
if [ -n "$needs_engine" ]; then
	node "$root/dist/cli/main.js" doctor --fix ${file:+--file "$file"} ${arch:+--arch "$arch"} >&2 || {
		status=$?
		# For a run, exit code 1 would mean that tests ran and failed.
		exit $((status == 1 ? 3 : status))
	}
	echo >&2
fi

exec node "$root/dist/cli/main.js" "$@"
