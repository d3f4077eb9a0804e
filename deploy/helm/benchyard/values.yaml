image:
  # Your own build of deploy/Dockerfile, as in registry.example.com/benchyard. No public image exists.
  repository: ""
  # The chart's appVersion by default.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

# A Secret of the files that deploy/make-secrets.sh writes. The chart makes none.
secret: benchyard

# `secrets` maps a variable to a key of that Secret. The key is mounted as a file, and VARIABLE_FILE names it.
# Set an entry to null to leave it out. A pod is given only those of the servers that it uses.
nats:
  # Such as tls://nats-0.nats:4222,tls://nats-1.nats:4222,tls://nats-2.nats:4222.
  url: ""
  # For all but agents.
  env: { NATS_USER: platform }
  secrets: { NATS_CA: ca.crt, NATS_PASSWORD: nats-platform-password }
clickhouse:
  # Such as https://clickhouse:8443/benchyard. For a private authority, add CLICKHOUSE_CA to `secrets`.
  url: ""
  env: { CLICKHOUSE_USER: benchyard }
  secrets: { CLICKHOUSE_PASSWORD: clickhouse-password }

# One NATS and one ClickHouse in the release, in place of the two URLs. Neither is replicated.
servers:
  enabled: false
  storageClass: ""
  nats: { image: "nats:2.14-alpine", size: 20Gi, resources: { requests: { cpu: 500m, memory: 512Mi } } }
  clickhouse:
    {
      image: "clickhouse/clickhouse-server:26.7",
      size: 100Gi,
      resources: { requests: { cpu: "1", memory: 4Gi } },
    }

# Each service also takes args, env, nodeSelector, tolerations, affinity and podAnnotations.
# With no replicas it is left out, so a release can hold agents alone.
scheduler:
  # Any of them takes over the jobs of another.
  replicas: 2
  secrets: { BENCHYARD_TOKEN: token, BENCHYARD_SECRET_KEY: secret-key }
  resources: { requests: { cpu: 500m, memory: 512Mi }, limits: { memory: 2Gi } }
ingest:
  replicas: 2
  resources: { requests: { cpu: 500m, memory: 512Mi }, limits: { memory: 1Gi } }
reports:
  replicas: 2
  secrets: { BENCHYARD_TOKEN: token }
  resources: { requests: { cpu: 100m, memory: 256Mi }, limits: { memory: 1Gi } }
capture:
  # At most one: uploads and imports are known to the process that took them.
  replicas: 1
  secrets: { BENCHYARD_TOKEN: token, BENCHYARD_SECRET_KEY: secret-key }
  resources: { requests: { cpu: 100m, memory: 256Mi }, limits: { memory: 2Gi } }
agent:
  replicas: 2
  # Each takes a core, so request as many. A CPU limit would add its throttling to the times that are measured.
  processes: 2
  resources: { requests: { cpu: "2", memory: 512Mi }, limits: { memory: 2Gi } }
  # Jobs choose agents by these, as in { zone: a }.
  labels: {}
  env: { NATS_USER: agent }
  secrets: { NATS_CA: ca.crt, NATS_PASSWORD: nats-agent-password }
  spool:
    limit: 2GB
    volumeSize: 4Gi
    storageClass: ""
    # Without a volume of its own, the rows that wait in a pod are lost with it.
    persistent: true
  # A drained agent leaves its iteration incomplete. 0 makes a drain wait until you scale the agents down.
  maxUnavailable: 1

# A kubernetes.io/tls Secret. With it, the pods serve HTTPS themselves: tell your ingress controller so.
podTlsSecret: ""

ingress:
  enabled: false
  host: ""
  className: ""
  # A kubernetes.io/tls Secret for the host.
  tlsSecret: ""
  # Uploads, live figures and exports are streams. Another controller needs its own settings for that.
  annotations:
    nginx.ingress.kubernetes.io/proxy-body-size: "0"
    nginx.ingress.kubernetes.io/proxy-request-buffering: "off"
    nginx.ingress.kubernetes.io/proxy-read-timeout: "21600"

# For the Prometheus operator.
serviceMonitor:
  enabled: false
  labels: {}
  interval: 15s
  # Needed with podTlsSecret.
  tlsConfig: {}

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  seccompProfile: { type: RuntimeDefault }
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }
