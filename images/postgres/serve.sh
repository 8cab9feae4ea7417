#!/bin/sh
# Starts PostgreSQL with POSTGRES_PASSWORD and an empty POSTGRES_DB. Nothing is kept, so nothing is flushed.
set -eu
cd /usr/lib/postgresql/*/bin
export PGDATA=/tmp/data

printf '%s\n' "$POSTGRES_PASSWORD" >/tmp/password
./initdb --username=postgres --pwfile=/tmp/password --auth=scram-sha-256 --locale=C.UTF-8 --no-sync
if [ "$POSTGRES_DB" != postgres ]; then
	printf 'CREATE DATABASE "%s"\n' "$(printf %s "$POSTGRES_DB" | sed 's/"/""/g')" | ./postgres --single -F postgres
fi

exec ./postgres -F -c unix_socket_directories=/tmp
