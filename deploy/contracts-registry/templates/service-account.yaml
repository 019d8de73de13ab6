apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ include "contracts.name" . }}
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "contracts.labels" . | nindent 4 }}
  {{- with .Values.serviceAccount.annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
automountServiceAccountToken: false
