# Adds Debian packages to an image of ours: a cross compiler, or the libraries that extensions need.
ARG PARENT
FROM ${PARENT}
ARG OWNER
LABEL phpmatrix.owner=${OWNER} phpmatrix.role=toolchain

USER root
ARG PACKAGES
RUN set -f && install-packages.sh ${PACKAGES}
# configure looks for libraries in one folder, and imap's is not where Debian has the others.
RUN [ ! -e /usr/lib/libc-client.so ] || for folder in /usr/lib/*-linux-*/; do ln -sf /usr/lib/libc-client.so "$folder"; done
# Compiled locales have a byte order.
ARG BYTE_ORDER
RUN [ -z "${BYTE_ORDER}" ] || make-locales.sh "--${BYTE_ORDER}-endian"
USER php
