#!/bin/sh
# Gives plain Debian the user, data files and programs that tests find in every cell, but no compiler.
# Usage: slim.sh MIRROR
set -eu
cd /tmp

cp use-mirror.sh install-packages.sh make-locales.sh /usr/local/sbin/
use-mirror.sh "$1"
install-packages.sh locales media-types netbase procps tzdata
make-locales.sh
./add-user.sh
