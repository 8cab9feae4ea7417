#!/bin/sh
# Prints "name<tab>value" lines about the PHP that an image has, and about what else it offers.
set -eu
cd /tmp

say() { printf '%s\t%s\n' "$1" "$2"; }
first() {
	for one; do
		[ ! -x "$one" ] || { echo "$one" && return; }
	done
}

sed -n 's/^ID\(_LIKE\)\{0,1\}=//p' /etc/os-release 2>/dev/null | tr -d \"\' | while read -r ids; do say system "$ids"; done
command -v php >/dev/null || exit 0
cli=$(php -n -r 'echo PHP_BINARY;')
say cli "$cli"
# With the image's own settings, which say what it loads.
"$cli" -d display_errors=stderr -d open_basedir= -d disable_functions= -d auto_prepend_file= -d auto_append_file= describe.php
# shellcheck disable=SC2016
"$cli" -n -r 'foreach (get_loaded_extensions() as $name) echo "builtIn\t$name\n";'

# Debian's php8.4 has phpize8.4 beside it, and Alpine's php84 phpize84.
folder=${cli%/*} suffix=${cli##*/php}
say cgi "$(first "$folder/php-cgi$suffix")"
say phpdbg "$(first "$folder/phpdbg$suffix")"
say fpm "$(first "${folder%/*}/sbin/php-fpm$suffix" "$folder/php-fpm$suffix")"
say phpize "$(first "$folder/phpize$suffix")"
say runner "$(find "${folder%/*}/lib" -maxdepth 4 -name run-tests.php -path '*/build/*' 2>/dev/null | sort | tail -n 1)"

! grep -q lseek64 "$cli" || say has large-files
! { dpkg-query --search "$cli" || apk info --who-owns "$cli"; } >/dev/null 2>&1 || say has packaged-php
for program in autoconf cc docker-php-ext-install make valgrind; do
	! command -v $program >/dev/null || say has $program
done
[ ! -e "$(gcc -print-file-name=libc.a 2>/dev/null)" ] || say has static-gcc
