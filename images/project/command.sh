#!/bin/bash
# Runs a suite's shell command in the project, with the cell's PHP on the PATH.
# Usage: command.sh SECONDS COMMAND [ARGUMENT…]    COMMAND gets the arguments as "$@".
set -eu
seconds=$1 command=$2
shift 2

ulimit -n 65536 2>/dev/null || ulimit -n hard
ulimit -c 0
cd /php/project
export PATH="/opt/phpmatrix/bin:$PATH"

if [ -n "${PHPMATRIX_WRAPPER:-}" ]; then
	exec env --unset=PHPMATRIX_WRAPPER "$PHPMATRIX_WRAPPER" /bin/bash -eo pipefail -c "$command" suite "$@"
fi
exec timeout --signal=KILL "$seconds" bash -eo pipefail -c "$command" suite "$@"
