#!/bin/sh
# Adds Debian's PHP of any architecture to a native system. Its libraries are installed. Its own packages are only
# unpacked, and set up here: they depend on a PHP of the system's architecture, and their scripts would run emulated.
# Usage: [BYTE_ORDER=big|little] unpack-php.sh VERSION 'LIBRARY…' FILE=SHA256…
set -eu
version=$1 libraries=$2
shift 2
cd /tmp

# shellcheck source=images/debian/private-apt.sh
. ./private-apt.sh
download() {
	for pair; do
		fetch_package "${pair%=*}" "${pair##*=}" "${pair##*=}.deb"
	done
}
download "$@" &
downloading=$!
# shellcheck disable=SC2086 # It is a list.
(set -f && ftp_proxy=$login install-packages.sh $libraries)
[ -z "${BYTE_ORDER:-}" ] || make-locales.sh "--$BYTE_ORDER-endian"
wait $downloading

for pair; do
	dpkg-deb --fsys-tarfile "${pair##*=}.deb" >package.tar
	tar --extract --keep-directory-symlink --exclude=./usr/share/doc --exclude=./usr/share/man --file package.tar --directory /
done

for name in php php-cgi phpdbg phpize php-config phar; do
	[ ! -e "/usr/bin/$name$version" ] || ln -sf "$name$version" "/usr/bin/$name"
done
# It asks dpkg which programs there are.
sed -i "s|^php_cli_binary=NONE|php_cli_binary=/usr/bin/php$version|; s|^php_sapis=.*|php_sapis=|" "/usr/bin/php-config$version"
install -d -m 1733 /var/lib/php/sessions
# For the extensions that are built on others.
chown -R php /usr/include/php

for sapi in cli cgi fpm phpdbg; do
	mkdir -p "/etc/php/$version/$sapi/conf.d"
	for ini in "/usr/share/php$version"-*/*/*.ini "/etc/php/$version/mods-available"/*.ini; do
		[ -e "$ini" ] || continue
		priority=$(sed -n 's/^; *priority *= *//p' "$ini")
		ln -sf "$ini" "/etc/php/$version/$sapi/conf.d/${priority:-20}-${ini##*/}"
	done
done
