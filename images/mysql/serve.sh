#!/bin/sh
# Starts MariaDB with MYSQL_ROOT_PASSWORD and an empty MYSQL_DATABASE. Nothing is kept, so nothing is flushed.
set -eu

password=$(printf %s "$MYSQL_ROOT_PASSWORD" | sed "s/[\\\\']/&&/g")
# shellcheck disable=SC2016 # These are MariaDB's quotes.
database=$(printf %s "$MYSQL_DATABASE" | sed 's/`/``/g')
cat >/tmp/init.sql <<SQL
DELETE FROM mysql.global_priv WHERE user = 'root' AND host != 'localhost';
FLUSH PRIVILEGES;
ALTER USER root@localhost IDENTIFIED BY '$password';
CREATE DATABASE \`$database\`;
SQL

# Tests keep the version in 25 characters, which Debian's suffix overflows.
version=$(/usr/sbin/mariadbd --no-defaults --version | grep -Eo '[0-9.]+-MariaDB' | head -n 1)

exec /usr/sbin/mariadbd --no-defaults --datadir=/var/lib/mysql --socket=/tmp/mysql.sock --init-file=/tmp/init.sql \
	--version="$version" --ssl-key=/var/lib/mysql/key.pem --ssl-cert=/var/lib/mysql/cert.pem \
	--character-set-server=utf8mb4 --innodb-log-file-size=16M --innodb-flush-log-at-trx-commit=0 --debug-no-sync
