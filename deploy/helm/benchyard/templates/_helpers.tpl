{{/* These take a list of the root and a component's name. */}}
{{- define "benchyard.name" -}}
{{ (first .).Release.Name | trunc 40 | trimSuffix "-" }}-{{ last . }}
{{- end }}

{{- define "benchyard.selector" -}}
app.kubernetes.io/name: benchyard
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{- define "benchyard.metadata" -}}
name: {{ include "benchyard.name" . }}
namespace: {{ (first .).Release.Namespace | quote }}
labels:
  {{- include "benchyard.selector" . | nindent 2 }}
  app.kubernetes.io/version: {{ (first .).Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ (first .).Release.Service }}
{{- end }}

{{- define "benchyard.url" -}}
{{- $root := first . }}
{{- $server := last . }}
{{- $own := dict "nats" "tls://%s:4222" "clickhouse" "http://%s:8123/benchyard" }}
{{- if $root.Values.servers.enabled }}
{{- printf (get $own $server) (include "benchyard.name" .) }}
{{- else }}
{{- required (printf "Set %s.url, or servers.enabled." $server) (get $root.Values $server).url }}
{{- end }}
{{- end }}

{{/* Takes a list of a volume's name, size and class. */}}
{{- define "benchyard.claim" -}}
- metadata:
    name: {{ index . 0 }}
  spec:
    accessModes: [ReadWriteOnce]
    {{- with index . 2 }}
    storageClassName: {{ quote . }}
    {{- end }}
    resources:
      requests:
        storage: {{ index . 1 }}
{{- end }}
