# memcached.
ARG PARENT
FROM ${PARENT}
ARG OWNER
LABEL phpmatrix.owner=${OWNER} phpmatrix.role=service

USER root
RUN install-packages.sh memcached
USER php
CMD ["memcached"]
