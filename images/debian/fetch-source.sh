#!/bin/sh
# Downloads a source package's upstream tarball, which apt verifies against Debian's signed index.
# Usage: fetch-source.sh SUITE PACKAGE [SHA256]
# Prints "SHA256 NAME", and leaves the file as /tmp/source/upstream unless SHA256 says that the caller has it.
set -eu
suite=$1 package=$2 known=${3:-}

mkdir -p /tmp/source
cd /tmp/source
# shellcheck source=images/debian/private-apt.sh
. /opt/phpmatrix/private-apt.sh

use_source deb-src "$suite"
private_apt source --print-uris --tar-only --only-source "$package" >uris
found=$(sed -n 's/^.* \([^ ]*\.orig\.tar\.[a-z0-9]*\) [0-9]* SHA256:\([0-9a-f]*\)$/\2 \1/p' uris)
if [ -z "$found" ]; then
	echo "E: $package in $suite has no upstream tarball" >&2
	exit 1
fi

if [ "${found% *}" != "$known" ]; then
	private_apt source --download-only --tar-only --only-source "$package" >&2
	mv "${found#* }" upstream
fi
echo "$found"
