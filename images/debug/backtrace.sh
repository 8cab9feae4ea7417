#!/bin/sh
# Runs the captured test under gdb, and prints where it stopped.
# Usage: backtrace.sh SECONDS
set -eu

timeout -s KILL "$1" /opt/phpmatrix/rerun.sh gdb -batch \
	-ex 'set print frame-arguments scalars' \
	-ex 'set width unlimited' \
	-ex 'handle SIGPIPE SIGUSR1 SIGUSR2 SIGHUP SIGTERM nostop noprint pass' \
	-ex run \
	-ex 'set logging file /opt/phpmatrix/captured/backtrace' \
	-ex 'set logging on' \
	-ex 'backtrace 20' >/dev/null 2>&1 || true

cat /opt/phpmatrix/captured/backtrace 2>/dev/null || true
