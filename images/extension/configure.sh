#!/bin/sh
# Runs phpize and configure for the extension in FOLDER.
# Usage: FOLDER=… PHPIZE=… configure.sh [ARGUMENT…]
set -eu
exec 2>&1

[ -x "$PHPIZE" ] || /opt/phpmatrix/make-phpize.sh
cd "$FOLDER"
export PATH="${PHPIZE%/*}:$PATH"
"$PHPIZE"
# php-config lies beside it, and has the same suffix.
sh ./configure --with-php-config="${PHPIZE%phpize*}php-config${PHPIZE##*phpize}" "$@"
rm -rf autom4te.cache run-tests.php
