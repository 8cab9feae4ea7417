#!/bin/sh
# Runs one script under the supervisor. All that it prints goes to stdout, and the supervisor's records to stderr.
# Usage: script.sh [PHP_ARGUMENT…] -f FILE
set -eu
exec 3>&2 2>&1

# The defaults for errors differ between versions, and must not make their outputs differ.
# Without "exec", because the supervisor needs a process group to step out of before it kills the script's.
/opt/phpmatrix/supervised/sapi/cli/php -n -d error_reporting=-1 -d display_errors=1 -d log_errors=0 "$@"
