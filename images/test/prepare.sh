#!/bin/sh
# Makes a container's PHP ready for tests, and prints the names of its modules.
# Usage: [LEFT_OUT='MODULE…'] prepare.sh NAME=PROGRAM…
set -eu
cd /opt/phpmatrix

# A cell that only runs commands, and has no counters, is sent neither of our programs.
uncount() {
	if [ -e uncount ]; then ./uncount "$1" "uncounted$1"; else ln -sf "$1" "uncounted$1"; fi
}

./place-php.sh
# The counters of a build that a kept container had before.
rm -rf /php/.u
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
	# The runner and the probes must leave no coverage.
	uncount "$program"
	if [ -e supervise ]; then ln -f supervise "supervised$program"; else ln -sf "$program" "supervised$program"; fi
done
for module in /php/modules/*.so; do
	[ -e "$module" ] || continue
	uncount "$module"
	module=${module##*/}
	echo "${module%.so}"
done
