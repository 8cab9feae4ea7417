# A PHP of the engine's own architecture, for run-tests.php in emulated cells.
# Native cells get it too, since its packages bring data files and programs that tests can see.
# It is kept off the PATH and without settings, so that neither a build nor a test meets it.
ARG PARENT
FROM ${PARENT}
ARG OWNER
LABEL phpmatrix.owner=${OWNER} phpmatrix.role=toolchain

USER root
RUN install-packages.sh php-cli \
 && install -D /usr/bin/php /usr/local/lib/phpmatrix/php \
 && rm -rf /usr/bin/php* /usr/bin/phar* /etc/php
USER php
