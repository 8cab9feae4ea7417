#!/bin/bash
# Copies the built tree to /php, a tmpfs: a 32-bit program under QEMU sees every folder on ext4 or overlayfs as empty.
set -eu -o pipefail
ready=/opt/phpmatrix/ready

# A third of the bytes are in a few generated tables, for which a link will do.
table=(-name '*.[ch]' -size +1024k)
built() {
	find . -mindepth 1 -name .libs -prune -o ! -name '*.o' ! -name '*.lo' ! -name '*.dep' ! -name '*.gcno' \
		! \( "${table[@]}" \) "$@" -print0
}
# A kept container needs only what has been compiled since, and what its tests have removed.
wanted() {
	[ -e $ready ] || { built && return; }
	built ! -type d -cnewer $ready
	built | while read -r -d '' path; do
		[ -e "/php/$path" ] || printf '%s\0' "$path"
	done
}
cd /build
wanted | tar --create --no-recursion --null --verbatim-files-from --files-from - | tar --extract --directory /php
find . "${table[@]}" -exec ln -sf /build/{} /php/{} \;
