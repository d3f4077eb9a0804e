{{- if .Values.ingress.enabled }}
{{- $host := required "Set ingress.host." .Values.ingress.host }}
{{- $routes := dict "/api/v1/runs" "reports" "/api/v1/sql" "reports" "/api/v1/openapi.json" "reports" "/api/v1/captures" "capture" "/api" "scheduler" "/" "reports" }}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  {{- include "benchyard.metadata" (list . "ingress") | nindent 2 }}
  annotations: {{ toJson (.Values.ingress.annotations | default dict) }}
spec:
  {{- with .Values.ingress.className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  {{- with .Values.ingress.tlsSecret }}
  tls:
    - { hosts: [{{ quote $host }}], secretName: {{ quote . }} }
  {{- end }}
  rules:
    - host: {{ quote $host }}
      http:
        paths:
          {{- range $path, $name := $routes }}
          {{- if (get $.Values $name).replicas }}
          - path: {{ $path }}
            {{- /* Some controllers refuse a dot in a path of another type. */}}
            pathType: {{ ternary "ImplementationSpecific" "Prefix" (contains "." $path) }}
            backend:
              service: { name: {{ include "benchyard.name" (list $ $name) }}, port: { name: http } }
          {{- end }}
          {{- end }}
{{- end }}
