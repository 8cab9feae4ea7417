#!/bin/sh
# Installs the headers, phpize and php-config of the PHP that is built in /build.
set -eu
kit=/home/php/kit

cd /build
# The kit must have this file, which a build is never given.
touch run-tests.php
make --silent INSTALL_ROOT=$kit INSTALL='install -c' prefix= exec_prefix= bindir=/bin includedir=/include \
	libdir=/lib/php mandir=/man program_prefix= program_suffix= install-headers install-build install-programs
rm run-tests.php
sed -i -e "s|^prefix=.*|prefix=$kit|" -e "s|^exec_prefix=.*|exec_prefix=$kit|" \
	-e "s|^phpdir=.*|phpdir=$kit/lib/php/build|" -e "s|^\(include_\?dir\)=.*|\1=$kit/include/php|" \
	$kit/bin/phpize $kit/bin/php-config
ln -s /build/sapi/cli/php $kit/bin/php
