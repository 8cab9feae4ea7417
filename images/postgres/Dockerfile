# PostgreSQL, set up by the variables of the official image.
ARG PARENT
FROM ${PARENT}
ARG OWNER
LABEL phpmatrix.owner=${OWNER} phpmatrix.role=service

USER root
RUN install -d /etc/postgresql-common/createcluster.d \
 && echo 'create_main_cluster = false' >/etc/postgresql-common/createcluster.d/none.conf \
 && install-packages.sh postgresql
COPY serve.sh /usr/local/bin/
USER php
CMD ["serve.sh"]
