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
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 12s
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
