# docker compose up --build
# USERS=10 FILES=5 R=1 docker compose up
# docs/deployment.md lists the variables. One that is empty leaves codedcache's own default.
services:
  server:
    build: .
    image: codedcache:local
    command: ["sh", "-c", "exec codedcache serve $${LIBRARY:+/library}"]
    environment:
      LIBRARY: ${LIBRARY:-}
      CODEDCACHE_HOST: 0.0.0.0
      CODEDCACHE_PUBLIC_URL: http://127.0.0.1:${PORT:-8000}
      CODEDCACHE_JOIN_CODE: ${JOIN_CODE:-compose}
      CODEDCACHE_USERS: ${USERS:-6}
      CODEDCACHE_FILES: ${FILES:-}
      CODEDCACHE_SIZE: ${SIZE:-}
      CODEDCACHE_SCHEME: ${SCHEME:-}
      CODEDCACHE_R: ${R:-}
      CODEDCACHE_T: ${T:-}
      CODEDCACHE_G: ${G:-}
      CODEDCACHE_MEMORY: ${MEMORY:-}
      CODEDCACHE_DEMAND: ${DEMAND:-}
      CODEDCACHE_LINK: ${LINK:-}
      CODEDCACHE_TRANSPORT: ${TRANSPORT:-}
    ports:
      - 127.0.0.1:${PORT:-8000}:8000
    volumes:
      # A mount cannot be optional. Without LIBRARY, this one is never read.
      - type: bind
        source: ${LIBRARY:-./deploy}
        target: /library
        read_only: true

  client:
    image: codedcache:local
    pull_policy: never
    command:
      - sh
      - -c
      - exec codedcache client http://server:8000 --wait 60 --overwrite --nickname "$$(head -c 12 /etc/hostname)"
    environment:
      CODEDCACHE_JOIN_CODE: ${JOIN_CODE:-compose}
    depends_on: [server]
    deploy:
      replicas: ${USERS:-6}
    healthcheck:
      disable: true
