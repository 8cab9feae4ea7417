#!/bin/sh
# Sees to it that there is a Chromium for the tests of the pages, and rsync for gitlab-ci-local. Reports on stderr only.
set -eu
exec >&2

has() {
	for name; do
		if command -v "$name" >/dev/null; then return 0; fi
	done
	return 1
}
set --
[ -n "${CHROMIUM:-}" ] || has chromium chromium-browser google-chrome || set -- "$@" chromium
has rsync || set -- "$@" rsync
[ $# -gt 0 ] || exit 0
if ! has apt-get; then
	echo "The tests need these on the PATH: $*. CHROMIUM may name the program of Chromium or Chrome."
	exit 1
fi

echo "As root, the tests will install with apt: $*"
if [ -t 0 ]; then
	printf 'Go on? [y/N] '
	read -r answer
	case $answer in [yY]*) ;; *) exit 1 ;; esac
fi
as_root=''
[ "$(id -u)" = 0 ] || as_root=sudo
$as_root apt-get -qq update || true
$as_root apt-get -qq install --yes --no-install-recommends "$@" >/dev/null
