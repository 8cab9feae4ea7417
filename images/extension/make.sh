#!/bin/sh
# Compiles the extension in FOLDER, and puts it among PHP's modules. /build/own-modules lists how to load each.
# Usage: FOLDER=… [WERROR=1] make.sh JOBS
set -eu
exec 2>&1
cd "$FOLDER"

export CCACHE_DIR=/ccache CCACHE_MAXSIZE=5G CCACHE_TEMPDIR=/tmp
# libtool.sh uses both. An image that lacks one gets a stand-in for this build.
mkdir -p /tmp/stand-ins
PATH=$PATH:/tmp/stand-ins
ln -sf /bin/sh /tmp/stand-ins/bash
cat >/tmp/stand-ins/ccache <<-'END'
	#!/bin/sh
	for word; do shift; [ "$word" = --ccache-skip ] || set -- "$@" "$word"; done
	exec "$@"
END
chmod +x /tmp/stand-ins/ccache

extension_make() {
	make --silent --makefile=Makefile --makefile=/opt/phpmatrix/overrides.mk ${WERROR:+EXTRA_CFLAGS=-Werror} "$@"
}

echo "Files to compile: $(extension_make --dry-run all 2>/dev/null | grep -c -e --mode=compile)"
extension_make --jobs="$1" --output-sync=target all
# For the extensions that are built on this one.
extension_make INSTALL='install -c' install-headers >/dev/null
find . \( -name '*.gcda' -o -name '*conftest*.gcno' \) -delete

mkdir -p /build/modules
touch /build/own-modules
for module in modules/*.so; do
	if [ ! -e "$module" ]; then
		echo 'error: the build made no module. config.m4 may need an --enable or --with option, under "extension.configure".'
		exit 1
	fi
	name=$(basename "$module" .so)
	setting=extension
	! grep -q "^PHP_ZEND_EX *=.*/$name\.la" Makefile || setting=zend_extension
	cp "$module" /build/modules/
	grep -qx "$setting $name" /build/own-modules || echo "$setting $name" >>/build/own-modules
done
