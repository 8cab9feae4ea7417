#!/bin/sh
# Takes a kept container back to before its tests ran, and prints the files that are left in /php.
# What tests wrote or changed is removed, for prepare.sh and phpmatrix to put there again.
set -eu
ready=/opt/phpmatrix/ready

kill -KILL -1 2>/dev/null || true
find /php /tmp /dev/shm -mindepth 1 -type d ! -perm -u=rwx -exec chmod u+rwx {} \;
find /tmp /dev/shm -mindepth 1 -delete
find /build -name '*.gcda' -delete
cd /php
rm -rf project
find . -mindepth 1 -cnewer $ready \( ! -type d -o -empty \) -delete -o ! -type d -printf '%P\0'
