# A PHP of the engine's own architecture, for run-tests.php in emulated cells.
# Native cells get it too, since its packages bring data files and programs that tests can see.
# Only a copy stays, off the PATH, so that neither a build nor a test meets it. A later package can still install PHP.
ARG PARENT
FROM ${PARENT}
ARG OWNER
LABEL phpmatrix.owner=${OWNER} phpmatrix.role=toolchain

USER root
RUN install-packages.sh php-cli \
 && install -D /usr/bin/php /usr/local/lib/phpmatrix/php \
 && DEBIAN_FRONTEND=noninteractive apt-get -q purge --yes --no-auto-remove php-common \
 && rm -rf /etc/php
USER php
