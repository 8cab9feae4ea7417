# For other scripts to read in: apt with sources and state of its own, in the current folder. It needs no root.
# shellcheck shell=sh

release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
# shellcheck disable=SC2016 # These are apt's placeholders.
mirror=${MIRROR:-$(apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $release" | head -n 1)}

# The mirror's login, as for install-packages.sh.
login=${ftp_proxy:-}
unset ftp_proxy
(umask 077 && printf '%s\n' "$login" >login)
mkdir -p lists/partial cache

# Usage: use_source deb|deb-src SUITE [OPTION]
use_source() {
	printf '%s [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg %s] %s %s main\n' "$1" "${3:-}" "$mirror" "$2" >sources.list
	private_apt update --error-on=any >&2
}

private_apt() {
	apt-get -q -o Acquire::Retries=3 -o Acquire::Languages=none -o Dir::Etc::SourceList="$PWD/sources.list" \
		-o Dir::Etc::SourceParts=/dev/null -o Dir::State::Lists="$PWD/lists" -o Dir::Cache="$PWD/cache" \
		-o Dir::Etc::netrc="$PWD/login" "$@"
}

# Usage: fetch_package PATH_IN_MIRROR SHA256 FILE
fetch_package() {
	/usr/lib/apt/apt-helper -qq -o Acquire::Retries=3 -o Dir::Etc::netrc="$PWD/login" -o APT::Sandbox::User="$(id -un)" \
		download-file "${mirror%/}/$1" "$PWD/$3" "SHA256:$2" >&2
}
