{{- range $component := list "api" "reader" }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {{- include "contracts.metadata" (list $ $component) | nindent 2 }}
spec:
  maxUnavailable: {{ (get $.Values $component).maxUnavailable }}
  # A pod that cannot start must not hold up a drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {{- include "contracts.selector" (list $ $component) | nindent 6 }}
{{- end }}
