#!/bin/bash
# The steps of action.yml. INPUTS is its inputs as JSON, and FOLDER the run folder.
# Usage: action.sh prepare|run|pack
set -euo pipefail
home=$(cd "$(dirname "$0")/.." && pwd)
cache=$RUNNER_TEMP/phpmatrix-cache
builds=$cache/builds
export PHPMATRIX_CACHE=${PHPMATRIX_CACHE:-$cache}

phpmatrix() { node "$home/dist/cli/main.js" "$@"; }
field() { node -e 'process.stdout.write(JSON.parse(process.argv[1])[process.argv[2]] ?? "")' "$1" "$2"; }
hash() { sha256sum | cut -c 1-16; }
output() { echo "$1=$2" >>"$GITHUB_OUTPUT"; }

words=()
add_flags() {
	for name; do
		value=$(field "$INPUTS" "$name")
		[ -z "$value" ] || words+=("--$name=$value")
	done
}

# Each month starts afresh, so that the toolchains get Debian's updates.
prefix=phpmatrix-$(uname -m)-$(echo "${GITHUB_JOB:-} $INPUTS" | hash)-$(date -u +%Y-%m)-

case $1 in
prepare)
	sh "$home/scripts/setup.sh"
	add_flags file arch
	phpmatrix doctor --fix --yes "${words[@]}"
	output folder "$(mktemp -d "$RUNNER_TEMP/phpmatrix-run-XXXXXX")"
	output cache "$cache"
	output prefix "$prefix"
	;;
run)
	# A damaged cache only costs a build.
	[ ! -d "$builds" ] || phpmatrix cache load "$builds" || rm -rf "$builds"
	add_flags file php arch
	field "$INPUTS" args | xargs --no-run-if-empty printf '%s\0' >"$RUNNER_TEMP/phpmatrix-args"
	mapfile -d '' -O "${#words[@]}" words <"$RUNNER_TEMP/phpmatrix-args"
	phpmatrix run "${words[@]}" --out "$FOLDER"
	;;
pack)
	# A run that built nothing has said why.
	saved=$(phpmatrix cache save "$builds" "$FOLDER" --json) || exit 0
	installed=$(ls "$PHPMATRIX_CACHE/dependencies" 2>/dev/null || true)
	output key "$prefix$(field "$saved" key)-$(echo "$installed" | hash)"
	;;
esac
