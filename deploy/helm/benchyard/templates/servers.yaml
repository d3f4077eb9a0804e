{{- if .Values.servers.enabled }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "benchyard.metadata" (list . "nats") | nindent 2 }}
data:
  {{- (.Files.Glob "nats/*.conf").AsConfig | nindent 2 }}
{{- range $name, $port := dict "nats" 4222 "clickhouse" 8123 }}
{{- $own := get $.Values.servers $name }}
{{- $it := list $ $name }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "benchyard.metadata" $it | nindent 2 }}
spec:
  selector:
    {{- include "benchyard.selector" $it | nindent 4 }}
  ports:
    - { name: {{ $name }}, port: {{ $port }} }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "benchyard.metadata" $it | nindent 2 }}
spec:
  serviceName: {{ include "benchyard.name" $it }}
  selector:
    matchLabels:
      {{- include "benchyard.selector" $it | nindent 6 }}
  volumeClaimTemplates:
    {{- include "benchyard.claim" (list "data" $own.size $.Values.servers.storageClass) | nindent 4 }}
  template:
    metadata:
      labels:
        {{- include "benchyard.selector" $it | nindent 8 }}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # 101 is the user of ClickHouse's image. NATS runs as any.
      securityContext: {{ merge (dict "runAsUser" 101 "runAsGroup" 101 "fsGroup" 101) (deepCopy $.Values.podSecurityContext) | toJson }}
      containers:
        - name: {{ $name }}
          image: {{ quote $own.image }}
          resources: {{ toJson ($own.resources | default dict) }}
          securityContext: {{ omit $.Values.securityContext "readOnlyRootFilesystem" | toJson }}
          ports:
            - { containerPort: {{ $port }} }
          {{- if eq $name "nats" }}
          command: [nats-server, -c, /etc/nats/single.conf]
          workingDir: /var/lib/nats
          env:
            - name: NATS_PLATFORM_PASSWORD
              valueFrom: { secretKeyRef: { name: {{ quote $.Values.secret }}, key: nats-platform-password } }
            - name: NATS_AGENT_PASSWORD
              valueFrom: { secretKeyRef: { name: {{ quote $.Values.secret }}, key: nats-agent-password } }
          readinessProbe:
            httpGet: { path: /healthz, port: 8222 }
          volumeMounts:
            - { name: data, mountPath: /var/lib/nats/data }
            - { name: tls, mountPath: /var/lib/nats/tls, readOnly: true }
            - { name: config, mountPath: /etc/nats, readOnly: true }
      volumes:
        - { name: config, configMap: { name: {{ include "benchyard.name" $it }} } }
        - name: tls
          secret:
            secretName: {{ quote $.Values.secret }}
            items: [{ key: tls.crt, path: tls.crt }, { key: tls.key, path: tls.key }]
          {{- else }}
          env:
            - { name: CLICKHOUSE_USER, value: {{ quote $.Values.clickhouse.env.CLICKHOUSE_USER }} }
            - name: CLICKHOUSE_PASSWORD
              valueFrom: { secretKeyRef: { name: {{ quote $.Values.secret }}, key: clickhouse-password } }
          readinessProbe:
            httpGet: { path: /ping, port: {{ $port }} }
          volumeMounts:
            - { name: data, mountPath: /var/lib/clickhouse }
          {{- end }}
{{- end }}
{{- end }}
