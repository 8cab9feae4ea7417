#!/bin/sh
# Prints "name<tab>value" lines about the binary's file and its system, then runs the command that asks PHP itself.
# Usage: facts.sh BINARY COMMAND…
set -eu

# The compiler records its name and switches for each C file, and this one is compiled like the most of PHP.
readelf --debug-dump=info --dwarf-depth=1 "$1" 2>/dev/null |
	awk '/DW_AT_producer/ { producer = $0 } /DW_AT_name.*Zend\/zend_API\.c$/ { print "producer\t" producer; exit }'
sed -n 's/^VERSION_CODENAME=/distro\t/p' /etc/os-release 2>/dev/null || true

shift
exec "$@"
