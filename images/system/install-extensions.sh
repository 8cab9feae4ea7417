#!/bin/sh
# Builds bundled extensions as the official images do. The caller has installed their libraries.
# Usage: install-extensions.sh 'NAME [FLAG…]'…
set -euf

for words; do
	# shellcheck disable=SC2086 # It is a name and its flags.
	set -- $words
	[ $# -eq 1 ] || docker-php-ext-configure "$@"
	docker-php-ext-install -j "$(nproc)" "$1"
done
