#!/bin/sh
# Gives any system the user and the folders of our containers. Run as root.
set -eu

touch /etc/passwd /etc/group
for file in /etc/passwd /etc/group; do
	rest=$(grep -v '^php:' $file || true)
	# First, so that the number is known by this name.
	case $file in
	*passwd) own='php:x:1000:1000::/home/php:/bin/sh' ;;
	*) own='php:x:1000:' ;;
	esac
	printf '%s\n%s\n' "$own" "$rest" | sed '/^$/d' >$file
done
mkdir -p /home/php /build /ccache /opt/phpmatrix /usr/bin
chown 1000:1000 /home/php /build /ccache /opt/phpmatrix
