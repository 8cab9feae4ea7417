#!/bin/sh
# Lets an extension's build install its headers beside PHP's, for those that are built on it.
# Usage: open-headers.sh PHP_CONFIG
set -eu
chown -R 1000 "$("$1" --include-dir)"
