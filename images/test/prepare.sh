#!/bin/sh
# Makes a container's PHP ready for tests, and prints the names of its modules.
# Usage: [LEFT_OUT='MODULE…'] prepare.sh NAME=PROGRAM…
set -eu
cd /opt/phpmatrix

./place-php.sh
mkdir -p /php/modules bin killed supervised/bin uncounted/php/modules
for module in ${LEFT_OUT:-}; do
	rm -f "/php/modules/$module.so"
done
[ ! -x /usr/bin/valgrind ] || ln -f supervise supervised/bin/valgrind

for pair; do
	program=${pair#*=}
	[ -x "$program" ] || continue
	mkdir -p "supervised${program%/*}" "uncounted${program%/*}"
	ln -sf "$program" "bin/${pair%%=*}"
	ln -f supervise "supervised$program"
	# The runner and the probes must leave no coverage.
	./uncount "$program" "uncounted$program"
done
for module in /php/modules/*.so; do
	[ -e "$module" ] || continue
	./uncount "$module" "uncounted$module"
	module=${module##*/}
	echo "${module%.so}"
done
