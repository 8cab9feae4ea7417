#!/bin/bash
# Copies the built tree to /php, a tmpfs: a 32-bit program under QEMU sees every folder on ext4 or overlayfs as empty.
# Usage: prepare.sh [MODULE…]    The named modules are left out. Prints the names of the others.
set -eu -o pipefail
ready=/opt/phpmatrix/ready

built() {
	find . -mindepth 1 -name .libs -prune -o ! -name '*.o' ! -name '*.lo' ! -name '*.dep' ! -name '*.gcno' "$@" -print0
}
# A kept container needs only what has been compiled since, and what its tests have removed.
wanted() {
	[ -e $ready ] || { built && return; }
	built ! -type d -cnewer $ready
	built | while read -r -d '' path; do
		[ -e "/php/$path" ] || printf '%s\0' "$path"
	done
}
cd /build
wanted | tar --create --no-recursion --null --verbatim-files-from --files-from - | tar --extract --directory /php
mkdir -p /php/modules
for module; do
	rm -f "/php/modules/$module.so"
done

cd /opt/phpmatrix
mkdir -p killed supervised/bin uncounted/modules
[ -x supervise ] || gcc -O0 -pipe -o supervise supervise.c
[ ! -x /usr/bin/valgrind ] || ln -f supervise supervised/bin/valgrind

# The runner and the probes use copies that write their coverage counters to /dev/null.
# GCOV_PREFIX cannot do that, because the CLI empties its environment before it exits.
copy_uncounted() {
	# shellcheck disable=SC2016 # These are Perl's variables.
	perl -0777 -pe 's{/build/[^\0]*\.gcda(?=\0)}{pack "a" . length $&, "/dev/null"}ge' "/php/$1" >"uncounted/$1"
	chmod +x "uncounted/$1"
}

for binary in sapi/cli/php sapi/cgi/php-cgi sapi/phpdbg/phpdbg; do
	if [ -x "/php/$binary" ]; then
		mkdir -p "supervised/${binary%/*}" "uncounted/${binary%/*}"
		copy_uncounted "$binary"
		ln -f supervise "supervised/$binary"
	fi
done
for module in /php/modules/*.so; do
	if [ -e "$module" ]; then
		copy_uncounted "${module#/php/}"
		basename "$module" .so
	fi
done
