#!/bin/sh
# Makes every usual name of PHP mean the cell's. A Debian package brings its own PHP, which "#!/usr/bin/php" would
# start on the wrong version and architecture without anyone noticing. Run as root.
# Usage: link-php.sh PHP
set -eu

for name in /usr/bin/php /usr/bin/php[0-9]* /usr/bin/php.default /usr/local/bin/php; do
	if { [ "$name" = /usr/bin/php ] || [ -e "$name" ]; } && [ "$(readlink -f "$name")" != "$(readlink -f "$1")" ]; then
		ln -sf "$1" "$name"
	fi
done
