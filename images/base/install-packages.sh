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

apt() {
	apt-get -q -o Acquire::Retries=3 -o Dpkg::Use-Pty=0 --yes --no-install-recommends --no-remove "$@"
}
apt-get -q -o Acquire::Retries=3 update --error-on=any

# A library must have one version on all architectures, and that of its headers. The security suite lacks some
# architectures, and a mirror may lack the suite. Then the image goes back to the versions of the release itself.
pin=/etc/apt/preferences.d/phpmatrix
if ! apt install -- "$@"; then
	[ ! -e $pin ] && grep -qx ID=debian /etc/os-release || exit 1
	LC_ALL=C apt --simulate install -- "$@" 2>&1 | grep -qiE 'unmet dependencies|remove is disabled' || exit 1
	printf 'Package: *\nPin: release n=%s\nPin-Priority: 1001\n' "$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" >$pin
	apt --allow-downgrades dist-upgrade
	apt --allow-downgrades install -- "$@"
fi
apt-get clean
rm -rf /var/lib/apt/lists/* $login
