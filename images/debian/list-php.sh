#!/bin/sh
# Prints the entries of PHP's packages in a suite, from Debian's signed index.
# Usage: list-php.sh SUITE ARCHITECTURE
set -eu
cd /tmp
# shellcheck source=images/debian/private-apt.sh
. ./private-apt.sh

use_source deb "$1" "arch=$2"
for list in lists/*_binary-"$2"_Packages*; do
	[ ! -e "$list" ] || /usr/lib/apt/apt-helper cat-file "$list"
done | awk '/^Package: / { keep = $2 ~ /^(php|composer$|jsonlint$)/ }
	keep && /^(Package|Version|Architecture|Pre-Depends|Depends|Provides|Filename|SHA256): |^$/'
