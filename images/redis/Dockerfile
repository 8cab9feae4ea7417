# Redis, which keeps nothing and has no login.
ARG PARENT
FROM ${PARENT}
ARG OWNER
LABEL phpmatrix.owner=${OWNER} phpmatrix.role=service

USER root
RUN install-packages.sh redis-server
USER php
CMD ["redis-server", "--dir", "/tmp", "--save", "", "--enable-debug-command", "local"]
