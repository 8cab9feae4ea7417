#!/bin/sh
# Prints a tar archive of the programs in this folder. They are static, so they run in a container of any system.
set -eu
cd "$(dirname "$0")"

for name in supervise tally uncount; do
	gcc -O1 -s -static -o $name $name.c
done
tar --create supervise tally uncount
