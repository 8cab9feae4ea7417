#!/bin/sh
# Sees to it that there is a Chromium for the tests of the pages. Reports on stderr only.
set -eu
exec >&2

[ -z "${CHROMIUM:-}" ] || exit 0
for name in chromium chromium-browser google-chrome; do
	if command -v $name >/dev/null; then exit 0; fi
done
if ! command -v apt-get >/dev/null; then
	echo "The tests need Chromium or Chrome. Put it on the PATH, or name its program in CHROMIUM."
	exit 1
fi

echo "As root, the tests will install with apt: chromium"
if [ -t 0 ]; then
	printf 'Go on? [y/N] '
	read -r answer
	case $answer in [yY]*) ;; *) exit 1 ;; esac
fi
as_root=''
[ "$(id -u)" = 0 ] || as_root=sudo
$as_root apt-get -qq update || true
$as_root apt-get -qq install --yes --no-install-recommends chromium >/dev/null
