{{- with .Values.serviceMonitor }}
{{- if .enabled }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "contracts.name" $ }}
  namespace: {{ quote $.Release.Namespace }}
  labels: {{- merge (deepCopy .labels) (include "contracts.labels" $ | fromYaml) | toYaml | nindent 4 }}
spec:
  selector:
    matchLabels: {{- include "contracts.releaseLabels" $ | nindent 6 }}
  endpoints:
    - port: http
      path: /metrics
      interval: {{ .interval }}
      {{- if .token.secret }}
      authorization:
        credentials: { name: {{ quote .token.secret }}, key: {{ quote .token.key }} }
      {{- end }}
{{- end }}
{{- end }}
