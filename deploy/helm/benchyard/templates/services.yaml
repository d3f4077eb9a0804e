{{- range $name := list "scheduler" "ingest" "reports" "capture" "agent" }}
{{- $own := get $.Values $name }}
{{- $it := list $ $name }}
{{- $isAgent := eq $name "agent" }}
{{- if $own.replicas }}
---
apiVersion: apps/v1
kind: {{ ternary "StatefulSet" "Deployment" $isAgent }}
metadata:
  {{- include "benchyard.metadata" $it | nindent 2 }}
spec:
  replicas: {{ $own.replicas }}
  selector:
    matchLabels:
      {{- include "benchyard.selector" $it | nindent 6 }}
  {{- if $isAgent }}
  # An agent keeps its name and its spool when its pod is replaced.
  serviceName: {{ include "benchyard.name" $it }}
  podManagementPolicy: Parallel
  {{- if $own.spool.persistent }}
  volumeClaimTemplates:
    {{- include "benchyard.claim" (list "data" $own.spool.volumeSize $own.spool.storageClass) | nindent 4 }}
  {{- end }}
  {{- else if eq $name "capture" }}
  strategy: { type: Recreate }
  {{- else }}
  strategy: { type: RollingUpdate, rollingUpdate: { maxUnavailable: 0, maxSurge: 1 } }
  {{- end }}
  template:
    {{- include "benchyard.pod" $it | nindent 4 }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "benchyard.metadata" $it | nindent 2 }}
spec:
  {{- if has $name (list "agent" "ingest") }}
  # Only Prometheus asks them anything.
  clusterIP: None
  {{- end }}
  selector:
    {{- include "benchyard.selector" $it | nindent 4 }}
  ports:
    - { name: http, port: 7480, targetPort: http }
{{- if or $isAgent (gt (int $own.replicas) 1) }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "benchyard.metadata" $it | nindent 2 }}
spec:
  maxUnavailable: {{ if $isAgent }}{{ $own.maxUnavailable }}{{ else }}1{{ end }}
  selector:
    matchLabels:
      {{- include "benchyard.selector" $it | nindent 6 }}
{{- end }}
{{- end }}
{{- end }}
