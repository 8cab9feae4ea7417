# For other scripts to read in. POSIX leaves these switches out, and every sh has them.
# shellcheck shell=dash

# Tests break with few descriptors, and some crawl with the billion that an engine may allow.
ulimit -n 65536 2>/dev/null || ulimit -n "$(ulimit -H -n)"
ulimit -c 0
