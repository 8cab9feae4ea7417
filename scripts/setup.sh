#!/bin/sh
# Installs the npm dependencies and builds the command, unless both are up to date. Reports on stderr only.
set -eu
cd "$(dirname "$0")/.."
exec >&2

if [ ! -e node_modules/.package-lock.json ] || [ -n "$(find package-lock.json -newer node_modules/.package-lock.json)" ]; then
	echo "Installing the npm packages of package-lock.json into node_modules/"
	npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error
fi

if [ ! -e dist/cli/LICENCES.txt ] || [ -n "$(find src tsconfig.json node_modules/.package-lock.json -newer dist/cli/main.js)" ]; then
	npm run --silent build
fi
