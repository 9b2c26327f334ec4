# docker compose -f docker/compose.yaml up --build
name: bytelane

services:
  bytelane:
    build: ..
    deploy:
      replicas: 2
      resources:
        limits:
          memory: 1g
    environment:
      # Passed on from the shell, where it is set.
      - BYTELANE_TOKEN
      - BYTELANE_NATS=nats://nats:4222
      - BYTELANE_CONFIG=/etc/bytelane/feeds.yaml
    volumes:
      - ./feeds.yaml:/etc/bytelane/feeds.yaml:ro
    ports:
      # A port for each replica's feed source. Raw sockets carry no token, so publish them only where devices are.
      - 127.0.0.1:9000-9001:9000
    # For a feed from serial:///dev/ttyUSB0: pass the port in, and join the group that `stat -c %g /dev/ttyUSB0` names.
    # devices: [/dev/ttyUSB0]
    # group_add: ["20"]
    depends_on: [nats]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 12s
    restart: unless-stopped

  # Carries feeds between the replicas. It stores nothing, and only they can reach it.
  nats:
    image: docker.io/library/nats:2-alpine
    user: nobody
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  proxy:
    image: docker.io/library/nginx:stable-alpine
    user: nginx
    ports:
      # Set a token before you publish this beyond loopback.
      - 127.0.0.1:8080:8080
    volumes:
      - ./nginx.conf:/etc/nginx/nginx.conf:ro
    tmpfs:
      - /tmp
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    depends_on:
      bytelane:
        condition: service_healthy
        restart: true
    restart: unless-stopped
