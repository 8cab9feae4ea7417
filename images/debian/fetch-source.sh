#!/bin/sh
# Downloads a source package's upstream tarball, which apt verifies against Debian's signed index.
# Usage: fetch-source.sh SUITE PACKAGE [SHA256]
# Prints "SHA256 NAME", and leaves the file as /tmp/source/upstream unless SHA256 says that the caller has it.
set -eu
suite=$1 package=$2 known=${3:-}

mkdir -p /tmp/source/lists/partial /tmp/source/cache
cd /tmp/source
release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
# shellcheck disable=SC2016 # These are apt's placeholders.
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $release" | head -n 1)
printf 'deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] %s %s main\n' "$mirror" "$suite" >sources.list

# The mirror's login, as for install-packages.sh.
printf '%s\n' "${ftp_proxy:-}" >login
unset ftp_proxy

private_apt() {
	apt-get -q -o Acquire::Retries=3 -o Dir::Etc::SourceList="$PWD/sources.list" -o Dir::Etc::SourceParts=/dev/null \
		-o Dir::State::Lists="$PWD/lists" -o Dir::Cache="$PWD/cache" -o Dir::Etc::netrc="$PWD/login" "$@"
}

private_apt update --error-on=any >&2
private_apt source --print-uris --tar-only --only-source "$package" >uris
found=$(sed -n 's/^.* \([^ ]*\.orig\.tar\.[a-z0-9]*\) [0-9]* SHA256:\([0-9a-f]*\)$/\2 \1/p' uris)
if [ -z "$found" ]; then
	echo "E: $package in $suite has no upstream tarball" >&2
	exit 1
fi

if [ "${found% *}" != "$known" ]; then
	private_apt source --download-only --tar-only --only-source "$package" >&2
	mv "${found#* }" upstream
fi
echo "$found"
