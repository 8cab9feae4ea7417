#!/bin/bash
# Runs a command that installs the dependencies of the project in /build/project. Its output goes to stderr.
# Prints a tar archive of the files that it made.
# Usage: install.sh COMMAND
set -eu
cd /build/project

touch /tmp/started
# Files are dated in ticks of some milliseconds.
sleep 0.05
timeout --signal=KILL 3600 bash -eo pipefail -c "$1" >&2
find . -name .git -prune -o ! -type d -cnewer /tmp/started -print0 |
	tar --create --null --verbatim-files-from --files-from -
