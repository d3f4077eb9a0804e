# From the repository's root: docker build -f deploy/Dockerfile -t benchyard:0.1.0 .
FROM node:22-bookworm AS build
# The odbc package is compiled against these headers, and against those that came with Node.
RUN apt-get update && apt-get install -y --no-install-recommends unixodbc-dev && rm -rf /var/lib/apt/lists/*
ENV npm_config_nodedir=/usr/local
WORKDIR /source
COPY . .
RUN npm ci --ignore-scripts && npm_config_build_from_source=true npm rebuild odbc
RUN npm run build && node scripts/pack.js /opt/benchyard

FROM node:22-bookworm-slim
# tini reaps what a job's programs leave behind.
RUN apt-get update && apt-get install -y --no-install-recommends libodbc2 tini && rm -rf /var/lib/apt/lists/* \
  && ln -s /opt/benchyard/bin/benchyard.js /usr/local/bin/benchyard \
  && install -d -o node -g node /var/lib/benchyard
COPY --from=build /opt/benchyard /opt/benchyard
ENV BENCHYARD_DATA=/var/lib/benchyard
WORKDIR /var/lib/benchyard
# A number, so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 7480
ENTRYPOINT ["tini", "--", "benchyard"]
CMD ["--help"]
