# What every build needs, and a debugger, pager and editor for shells. All of the engine's own architecture.
ARG PARENT
FROM ${PARENT}
ARG OWNER
LABEL phpmatrix.owner=${OWNER} phpmatrix.role=base

USER root
ARG MIRROR
COPY use-mirror.sh install-packages.sh make-locales.sh /usr/local/sbin/
RUN use-mirror.sh "${MIRROR}" \
 && install-packages.sh autoconf bison ca-certificates ccache file g++ libc6-dev make netbase passwd pkg-config procps \
    iproute2 re2c xz-utils gdb-multiarch less nano locales tzdata \
 && make-locales.sh

# Some tests need the user to have a passwd entry, and many fail as root.
RUN { ! id php >/dev/null 2>&1 || userdel php; } \
 && groupadd --force --non-unique --gid 1000 php \
 && useradd --non-unique --uid 1000 --gid 1000 --create-home php \
 && install -d -o php -g php /build /ccache /opt/phpmatrix
USER php
