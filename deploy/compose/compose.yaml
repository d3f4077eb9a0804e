# Each service in a container of its own. First run: ../make-secrets.sh secrets
name: benchyard

x-benchyard: &benchyard # Your own build, which the scheduler's entry makes. No registry has it.
  image: benchyard:0.1.0
  pull_policy: never
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Each container gets its own. Uploads wait in /tmp, and an agent's spool is in the other.
  volumes: [/tmp, /var/lib/benchyard]

x-server: &server
  restart: unless-stopped
  stop_grace_period: 30s
  logging:
    driver: local

x-service: &service
  <<: [*benchyard, *server]
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:7480/readyz').then((r) => process.exit(r.ok ? 0 : 1))"]
    interval: 10s
    timeout: 5s
    start_period: 60s

x-settings:
  nats: &nats
    NATS_URL: tls://nats:4222
    NATS_CA_FILE: /run/secrets/ca.crt
    NATS_USER: platform
    NATS_PASSWORD_FILE: /run/secrets/nats-platform-password
  clickhouse: &clickhouse
    CLICKHOUSE_URL: http://clickhouse:8123/benchyard
    CLICKHOUSE_USER: benchyard
    CLICKHOUSE_PASSWORD_FILE: /run/secrets/clickhouse-password
  token: &token
    BENCHYARD_TOKEN_FILE: /run/secrets/token
  key: &key
    BENCHYARD_SECRET_KEY_FILE: /run/secrets/secret-key

services:
  nats:
    <<: *server
    image: nats:2.14-alpine
    working_dir: /var/lib/nats
    entrypoint: [sh, -c]
    command:
      - >-
        NATS_PLATFORM_PASSWORD=$$(cat /run/secrets/nats-platform-password)
        NATS_AGENT_PASSWORD=$$(cat /run/secrets/nats-agent-password)
        exec nats-server -c /etc/nats/single.conf
    secrets:
      - nats-platform-password
      - nats-agent-password
      - { source: tls.crt, target: /var/lib/nats/tls/tls.crt }
      - { source: tls.key, target: /var/lib/nats/tls/tls.key }
    volumes: ["../nats:/etc/nats:ro", "nats:/var/lib/nats/data"]
    # For agents on other machines, set NATS_PUBLISH=4222.
    ports: ["${NATS_PUBLISH:-127.0.0.1:4222}:4222"]
    networks: [default, load]
    healthcheck:
      test: [CMD, wget, -qO, /dev/null, "http://127.0.0.1:8222/healthz"]
      interval: 5s

  clickhouse:
    <<: *server
    image: clickhouse/clickhouse-server:26.7
    environment:
      CLICKHOUSE_USER: benchyard
      CLICKHOUSE_PASSWORD_FILE: /run/secrets/clickhouse-password
    secrets: [clickhouse-password]
    volumes: ["clickhouse:/var/lib/clickhouse"]
    ulimits:
      nofile: 262144
    healthcheck:
      test: [CMD, wget, -qO, /dev/null, "http://127.0.0.1:8123/ping"]
      interval: 5s
      start_period: 60s

  scheduler:
    <<: *service
    build: { context: ../.., dockerfile: deploy/Dockerfile }
    pull_policy: build
    command: [serve, scheduler, --host, 0.0.0.0]
    environment:
      <<: [*nats, *clickhouse, *token, *key]
      BENCHYARD_PUBLIC_URL: ${BENCHYARD_PUBLIC_URL:-http://127.0.0.1:7480}
    secrets: [ca.crt, nats-platform-password, clickhouse-password, token, secret-key]

  ingest:
    <<: *service
    command: [serve, ingest, --host, 0.0.0.0]
    environment:
      <<: [*nats, *clickhouse]
    secrets: [ca.crt, nats-platform-password, clickhouse-password]

  reports:
    <<: *service
    command: [serve, reports, --host, 0.0.0.0]
    environment:
      <<: [*clickhouse, *token]
    secrets: [clickhouse-password, token]

  # Only one: uploads and imports are known to the process that took them.
  capture:
    <<: *service
    command: [serve, capture, --host, 0.0.0.0]
    environment:
      <<: [*nats, *token, *key]
    secrets: [ca.crt, nats-platform-password, token, secret-key]

  # More of them: docker compose up -d --scale agent=4
  agent:
    <<: *service
    command: [serve, agent, --host, 0.0.0.0, --port, "7480"]
    environment:
      <<: *nats
      NATS_USER: agent
      NATS_PASSWORD_FILE: /run/secrets/nats-agent-password
      # They share one machine, so none takes all its cores.
      BENCHYARD_AGENT_PROCESSES: ${BENCHYARD_AGENT_PROCESSES:-1}
    secrets: [ca.crt, nats-agent-password]
    # Of the platform, they reach only NATS.
    networks: [load]
    extra_hosts: ["host.docker.internal:host-gateway"]
    ulimits:
      nofile: 262144

  proxy:
    <<: *server
    image: nginxinc/nginx-unprivileged:1.28-alpine
    read_only: true
    cap_drop: [ALL]
    tmpfs: [/tmp]
    volumes: ["./nginx.conf:/etc/nginx/conf.d/default.conf:ro"]
    # It speaks plain HTTP, so it is on loopback unless you say otherwise.
    ports: ["${HTTP_PUBLISH:-127.0.0.1:7480}:8080"]
    healthcheck:
      test: [CMD, wget, -qO, /dev/null, "http://127.0.0.1:8080/healthz"]
      interval: 5s
      start_period: 60s

  # The command: docker compose run --rm cli agents
  cli:
    <<: *benchyard
    profiles: [cli]
    environment:
      <<: *token
      BENCHYARD_URL: http://proxy:8080
    secrets: [token]

networks:
  load:

volumes:
  nats:
  clickhouse:

secrets:
  token: { file: "${SECRETS_FOLDER:-./secrets}/token" }
  secret-key: { file: "${SECRETS_FOLDER:-./secrets}/secret-key" }
  nats-platform-password: { file: "${SECRETS_FOLDER:-./secrets}/nats-platform-password" }
  nats-agent-password: { file: "${SECRETS_FOLDER:-./secrets}/nats-agent-password" }
  clickhouse-password: { file: "${SECRETS_FOLDER:-./secrets}/clickhouse-password" }
  ca.crt: { file: "${SECRETS_FOLDER:-./secrets}/ca.crt" }
  tls.crt: { file: "${SECRETS_FOLDER:-./secrets}/tls.crt" }
  tls.key: { file: "${SECRETS_FOLDER:-./secrets}/tls.key" }
