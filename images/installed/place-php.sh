#!/bin/sh
# Gathers the modules of a PHP that is installed in the image, and those that phpize has built on top of it.
# Usage: [MODULES='NAME=FILE…'] place-php.sh
set -euf

mkdir -p /php/modules
for pair in ${MODULES:-}; do
	ln -sf "${pair#*=}" "/php/modules/${pair%%=*}.so"
done
set +f
for module in /build/modules/*.so; do
	[ ! -e "$module" ] || ln -sf "$module" /php/modules/
done
