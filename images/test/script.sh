#!/bin/sh
# Runs one script under the supervisor. All that it prints goes to stdout, and the supervisor's records to stderr.
# Usage: script.sh COMMAND… -f FILE
set -eu
exec 3>&2 2>&1

# Without "exec", because the supervisor needs a process group to step out of before it kills the script's.
"$@"
