{{- with .Values.serviceMonitor }}
{{- if .enabled }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "benchyard.metadata" (list $ "metrics") | nindent 2 }}
    {{- with .labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: benchyard
      app.kubernetes.io/instance: {{ quote $.Release.Name }}
  endpoints:
    - port: http
      interval: {{ .interval }}
      scheme: {{ ternary "https" "http" (ne $.Values.podTlsSecret "") }}
      {{- with .tlsConfig }}
      tlsConfig: {{ toJson . }}
      {{- end }}
      # The dashboard and the alert rules look for this job.
      relabelings:
        - { action: replace, targetLabel: job, replacement: benchyard }
{{- end }}
{{- end }}
