#!/bin/sh
# Runs an engine from a Debian root of its own, until it is ended. Its socket is ROOT/srv/NAME/engine.sock.
# Usage, as root: unshare --mount engine-in-root.sh ROOT docker|podman|rootless-docker|rootless-podman
set -eu
root=$1 name=$2
home=/srv/$name
mkdir -p "$root$home"
echo $$ >"$root$home/pid"

# In a chroot, no user namespace could be made.
mount --bind "$root" "$root"
for folder in proc sys dev; do mount --rbind /$folder "$root/$folder"; done
cp /etc/resolv.conf /etc/hosts "$root/etc"
cd "$root"
chmod 755 .
pivot_root . mnt
umount --lazy /mnt
mount --make-rshared /
mount -t tmpfs tmpfs /run

user=''
case $name in rootless-*)
	id engine >/dev/null 2>&1 || useradd --create-home engine
	install -d -o engine "$home" /run/user/engine
	# As a desktop has it, but only in this mount namespace.
	mount -t tmpfs -o dev tmpfs /dev/net
	mknod -m 666 /dev/net/tun c 10 200
	user='setpriv --reuid=engine --regid=engine --init-groups env HOME=/home/engine USER=engine XDG_RUNTIME_DIR=/run/user/engine'
	;;
esac
export PATH=/usr/sbin:/usr/bin

case $name in
*docker)
	echo '{"features": {"containerd-snapshotter": true, "buildkit": true}}' >"$home/daemon.json"
	set -- dockerd --host="unix://$home/engine.sock" --config-file="$home/daemon.json" --data-root="$home/data" \
		--containerd-namespace="$name" --containerd-plugins-namespace="$name-plugins" \
		--bridge=none --iptables=false --ip-forward=false --ip-masq=false
	[ -z "$user" ] || set -- rootlesskit --net=slirp4netns --copy-up=/etc --copy-up=/run --propagation=rslave "$@"
	;;
*podman)
	# The tests leave this machine's firewall alone.
	printf '[containers]\nnetns = "host"\n' >"$home/containers.conf"
	# Its builds would raise these limits, which root may not do on every machine.
	echo 'default_ulimits = ["nofile=4096:4096", "nproc=8192:8192"]' >>"$home/containers.conf"
	export CONTAINERS_CONF_OVERRIDE="$home/containers.conf"
	set -- podman --runtime=runc --root="$home/data" --cgroup-manager=cgroupfs --events-backend=file system service --time=0 "unix://$home/engine.sock"
	;;
esac
# shellcheck disable=SC2086
$user "$@" &
trap 'kill $! $(cat /run/user/engine/libpod/tmp/pause.pid 2>/dev/null); wait' TERM
wait
