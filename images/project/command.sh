#!/bin/sh
# Runs a suite's shell command in the project, with the cell's PHP on the PATH.
# Usage: command.sh SECONDS COMMAND [ARGUMENT…]    COMMAND gets the arguments as "$@".
set -eu
seconds=$1 command=$2
shift 2

# shellcheck source=images/test/limits.sh
. /opt/phpmatrix/limits.sh
cd /php/project
export PATH="/opt/phpmatrix/bin:$PATH"

shell=$(command -v bash || command -v sh)
set -- -e -c "$command" suite "$@"
! "$shell" -o pipefail -c : 2>/dev/null || set -- -o pipefail "$@"
wrapper=${PHPMATRIX_WRAPPER:-}
unset PHPMATRIX_WRAPPER
[ -z "$wrapper" ] || exec "$wrapper" "$shell" "$@"
exec timeout -s KILL "$seconds" "$shell" "$@"
