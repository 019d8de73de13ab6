{{- with .Values.ingress }}
{{- if .enabled }}
{{- $host := required "Set ingress.host." .host }}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: {{ include "contracts.name" $ }}
  namespace: {{ quote $.Release.Namespace }}
  labels: {{- include "contracts.labels" $ | nindent 4 }}
  {{- with .annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  {{- with .className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  {{- with .tlsSecret }}
  tls:
    - { hosts: [{{ quote $host }}], secretName: {{ quote . }} }
  {{- end }}
  rules:
    - host: {{ quote $host }}
      http:
        paths:
          - path: /webhooks/github
            pathType: Exact
            backend:
              service: { name: {{ include "contracts.name" $ }}-reader, port: { name: http } }
          - path: /
            pathType: Prefix
            backend:
              service: { name: {{ include "contracts.name" $ }}-api, port: { name: http } }
{{- end }}
{{- end }}
