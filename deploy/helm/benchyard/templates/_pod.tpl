{{/* The pod of a service. Takes a list of the root and the service's name. */}}
{{- define "benchyard.pod" -}}
{{- $root := first . }}
{{- $name := last . }}
{{- $values := $root.Values }}
{{- $own := get $values $name }}
{{- $isAgent := eq $name "agent" }}
{{- $scheme := ternary "HTTPS" "HTTP" (ne $values.podTlsSecret "") }}
{{- $uses := dict "scheduler" (list "nats" "clickhouse") "ingest" (list "nats" "clickhouse") "reports" (list "clickhouse") "capture" (list "nats") "agent" (list "nats") }}

{{- $env := dict }}
{{- $secrets := dict }}
{{- range $server := get $uses $name }}
  {{- $_ := set $env (printf "%s_URL" (upper $server)) (include "benchyard.url" (list $root $server)) }}
  {{- if not $isAgent }}
    {{- $env = mergeOverwrite $env ((get $values $server).env | default dict) }}
    {{- $secrets = mergeOverwrite $secrets ((get $values $server).secrets | default dict) }}
  {{- end }}
{{- end }}
{{- if $isAgent }}
  {{- $labels := list }}
  {{- range $key, $value := $own.labels }}{{ $labels = append $labels (printf "%s=%v" $key $value) }}{{ end }}
  {{- with $labels }}{{ $_ := set $env "BENCHYARD_AGENT_LABELS" (join "," .) }}{{ end }}
  {{- $env = merge $env (dict "BENCHYARD_AGENT_PROCESSES" $own.processes "BENCHYARD_SPOOL_DIR" "/var/lib/benchyard/spool" "BENCHYARD_SPOOL_SIZE" $own.spool.limit) }}
{{- end }}
{{- if and (eq $name "scheduler") $values.ingress.enabled }}
  {{- $_ := set $env "BENCHYARD_PUBLIC_URL" (printf "http%s://%s" (ternary "s" "" (ne $values.ingress.tlsSecret "")) $values.ingress.host) }}
{{- end }}
{{- if $values.podTlsSecret }}
  {{- $env = merge $env (dict "BENCHYARD_TLS_CERT_FILE" "/etc/benchyard/tls/tls.crt" "BENCHYARD_TLS_KEY_FILE" "/etc/benchyard/tls/tls.key") }}
{{- end }}
{{- $secrets = mergeOverwrite $secrets ($own.secrets | default dict) }}
{{- range $variable, $key := $secrets }}
  {{- if $key }}{{ $_ := set $env (printf "%s_FILE" $variable) (printf "/etc/benchyard/secrets/%s" $key) }}{{ end }}
{{- end }}
{{- $keys := values $secrets | compact | uniq | sortAlpha }}
{{- $env = mergeOverwrite $env ($own.env | default dict) -}}

metadata:
  labels:
    {{- include "benchyard.selector" . | nindent 4 }}
  {{- with $own.podAnnotations }}
  annotations: {{ toJson . }}
  {{- end }}
spec:
  automountServiceAccountToken: false
  enableServiceLinks: false
  # The pause before the stop, and the stop's own 25 s.
  terminationGracePeriodSeconds: 35
  securityContext: {{ toJson $values.podSecurityContext }}
  {{- with $values.image.pullSecrets }}
  imagePullSecrets: {{ toJson . }}
  {{- end }}
  {{- range $key, $value := pick $own "nodeSelector" "tolerations" "affinity" }}
  {{ $key }}: {{ toJson $value }}
  {{- end }}
  topologySpreadConstraints:
    - maxSkew: 1
      topologyKey: kubernetes.io/hostname
      whenUnsatisfiable: ScheduleAnyway
      labelSelector:
        matchLabels:
          {{- include "benchyard.selector" . | nindent 10 }}
  containers:
    - name: {{ $name }}
      image: "{{ required "Set image.repository to your own build of deploy/Dockerfile." $values.image.repository }}:{{ $values.image.tag | default $root.Chart.AppVersion }}"
      imagePullPolicy: {{ $values.image.pullPolicy }}
      args: {{ concat (list "serve" $name "--host" "0.0.0.0" "--port" "7480") ($own.args | default list) | toJson }}
      env:
        {{- range $variable, $value := $env }}
        {{- if not (kindIs "invalid" $value) }}
        - { name: {{ $variable }}, value: {{ quote $value }} }
        {{- end }}
        {{- end }}
      ports:
        - { name: http, containerPort: 7480 }
      startupProbe:
        httpGet: { path: /healthz, port: http, scheme: {{ $scheme }} }
        periodSeconds: 2
        timeoutSeconds: 2
        failureThreshold: 60
      # Patient, since a restart in a run costs more than a slow answer.
      livenessProbe:
        httpGet: { path: /healthz, port: http, scheme: {{ $scheme }} }
        timeoutSeconds: 5
        failureThreshold: 6
      # While ClickHouse is away, people must still be able to watch and stop a job.
      readinessProbe:
        httpGet: { path: "/readyz{{ if has $name (list "scheduler" "reports") }}?exclude=clickhouse{{ end }}", port: http, scheme: {{ $scheme }} }
        periodSeconds: 5
        timeoutSeconds: 4
      {{- if has $name (list "scheduler" "reports" "capture") }}
      # Time for the ingress to learn that the pod is leaving.
      lifecycle:
        preStop:
          exec: { command: [sleep, "5"] }
      {{- end }}
      resources: {{ toJson ($own.resources | default dict) }}
      securityContext: {{ toJson $values.securityContext }}
      volumeMounts:
        - { name: tmp, mountPath: /tmp }
        - { name: data, mountPath: /var/lib/benchyard }
        {{- if $keys }}
        - { name: secrets, mountPath: /etc/benchyard/secrets, readOnly: true }
        {{- end }}
        {{- if $values.podTlsSecret }}
        - { name: tls, mountPath: /etc/benchyard/tls, readOnly: true }
        {{- end }}
  volumes:
    - { name: tmp, emptyDir: {} }
    {{- if not (and $isAgent $own.spool.persistent) }}
    - { name: data, emptyDir: {} }
    {{- end }}
    {{- if $keys }}
    - name: secrets
      secret:
        secretName: {{ quote $values.secret }}
        items:
          {{- range $keys }}
          - { key: {{ quote . }}, path: {{ quote . }} }
          {{- end }}
    {{- end }}
    {{- with $values.podTlsSecret }}
    - { name: tls, secret: { secretName: {{ quote . }} } }
    {{- end }}
{{- end }}
