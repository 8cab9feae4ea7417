# MariaDB, set up by the variables of the official images.
ARG PARENT
FROM ${PARENT}
ARG OWNER
LABEL phpmatrix.owner=${OWNER} phpmatrix.role=service

USER root
RUN install-packages.sh mariadb-server openssl \
 && rm -rf /var/lib/mysql /etc/mysql/mariadb.conf.d/50-server.cnf \
 && install -d -o php -g php /var/lib/mysql
COPY serve.sh /usr/local/bin/
USER php
RUN mariadb-install-db --no-defaults --datadir=/var/lib/mysql --skip-test-db --innodb-log-file-size=16M \
    --auth-root-authentication-method=normal
# MySQL offers TLS by itself, and PHP's tests count on that.
RUN openssl req -x509 -newkey rsa:2048 -nodes -days 36500 -subj /CN=localhost \
    -keyout /var/lib/mysql/key.pem -out /var/lib/mysql/cert.pem
CMD ["serve.sh"]
