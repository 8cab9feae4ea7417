#!/bin/bash
# Prints a tar archive of the project's files that a path or glob names, or removes them.
# Usage: files.sh print|remove PATTERN
set -eu
shopt -s globstar nullglob
cd /php/project

IFS=''
files=()
# shellcheck disable=SC2086 # It is a glob.
for file in $2; do
	[ ! -f "$file" ] || files+=("$file")
done

if [ "$1" = remove ]; then
	rm -f -- "${files[@]}"
	[[ $2 == *[*?]* ]] || mkdir -p -- "$(dirname -- "$2")"
else
	for file in "${files[@]}"; do
		printf '%s\0' "$file"
	done | tar --create --dereference --hard-dereference --absolute-names --null --verbatim-files-from --files-from -
fi
