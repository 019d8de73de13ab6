FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY .npmrc package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN node scripts/build.js && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:22-bookworm-slim
# Git is for local review under `serve`. Tini reaps the embedded PostgreSQL's processes.
RUN apt-get update \
  && apt-get install --yes --no-install-recommends git tini \
  && rm -rf /var/lib/apt/lists/* \
  && install --directory --owner=node --group=node /data \
  && ln -s /app/dist/contracts.cjs /usr/local/bin/contracts
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist

# The image's `node` user, by number so that Kubernetes can see that it is not root.
USER 1000:1000
# Each container runs one app, so both apps take the same port and one health check fits all.
ENV NODE_ENV=production RESTAPI_HOST=0.0.0.0 RESTAPI_PORT=8080 READER_PORT=8080 CONTRACTS_DATA_DIR=/data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:8080/health/ready').then((answer) => process.exit(answer.ok ? 0 : 1))"]
ENTRYPOINT ["tini", "--", "contracts"]
CMD ["serve"]
