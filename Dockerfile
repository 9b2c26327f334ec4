ARG NODE_IMAGE=docker.io/library/node:24-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY README.md ./
COPY docs docs
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${NODE_IMAGE}
WORKDIR /app
COPY LICENSE package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
ENV NODE_ENV=production BYTELANE_HOST=0.0.0.0 BYTELANE_PORT=8080
# By number, so that Kubernetes can tell that it is not root. The files stay root's: the service writes nothing.
USER 1000:1000
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=3s --start-period=5s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.BYTELANE_PORT}/healthz`).then((answer) => process.exit(answer.ok ? 0 : 1))"]
# No shell and no npm, so that SIGTERM reaches Node.
ENTRYPOINT ["node", "/app/dist/cli/main.js"]
CMD ["serve"]
