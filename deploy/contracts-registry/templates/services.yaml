{{- range $component := list "api" "reader" }}
---
apiVersion: v1
kind: Service
metadata: {{- include "contracts.metadata" (list $ $component) | nindent 2 }}
spec:
  selector: {{- include "contracts.selector" (list $ $component) | nindent 4 }}
  ports:
    - { name: http, port: {{ (get $.Values $component).port }}, targetPort: http }
{{- end }}
