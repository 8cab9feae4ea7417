#!/bin/sh
# Installs Debian packages. A name may end in :ARCH, which turns that architecture on.
set -eu
[ $# -gt 0 ] || exit 0
export DEBIAN_FRONTEND=noninteractive

for package; do
	case $package in
	*:*) dpkg --add-architecture "${package#*:}" ;;
	esac
done

# This variable brings the mirror's login, since it is among the few that an image's history leaves out.
login=/etc/apt/auth.conf.d/phpmatrix.conf
[ -z "${ftp_proxy:-}" ] || (umask 077 && mkdir -p "${login%/*}" && printf '%s\n' "$ftp_proxy" >$login)
unset ftp_proxy

apt-get -q -o Acquire::Retries=3 update --error-on=any
apt-get -q -o Acquire::Retries=3 -o Dpkg::Use-Pty=0 install --yes --no-install-recommends --no-remove -- "$@"
apt-get clean
rm -rf /var/lib/apt/lists/* $login
