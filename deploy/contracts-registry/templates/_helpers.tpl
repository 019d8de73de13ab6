{{/* Short enough for the longest suffix within a CronJob's 52 characters. */}}
{{- define "contracts.name" -}}
{{- $name := ternary .Release.Name (printf "%s-contracts" .Release.Name) (contains "contracts" .Release.Name) -}}
{{- $name | trunc 45 | trimSuffix "-" -}}
{{- end }}

{{- define "contracts.releaseLabels" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "contracts.labels" -}}
{{ include "contracts.releaseLabels" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end }}

{{/* Takes a list of the root context and a component's name. */}}
{{- define "contracts.selector" -}}
{{ include "contracts.releaseLabels" (first .) }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{/* Takes the same list. */}}
{{- define "contracts.metadata" -}}
name: {{ include "contracts.name" (first .) }}-{{ last . }}
namespace: {{ (first .).Release.Namespace | quote }}
labels:
  {{- include "contracts.labels" (first .) | nindent 2 }}
  app.kubernetes.io/component: {{ last . }}
{{- end }}

{{/* What the spec of every pod has. */}}
{{- define "contracts.pod" -}}
serviceAccountName: {{ include "contracts.name" . }}
automountServiceAccountToken: false
# A Service named postgres would otherwise set POSTGRES_PORT to a tcp:// address.
enableServiceLinks: false
securityContext: {{- toYaml .Values.podSecurityContext | nindent 2 }}
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- range $key := list "nodeSelector" "tolerations" "affinity" }}
{{- with get $.Values $key }}
{{ $key }}: {{- toYaml . | nindent 2 }}
{{- end }}
{{- end }}
{{- end }}

{{/* What every container has. */}}
{{- define "contracts.container" -}}
{{- $repository := required "Set image.repository to where you pushed the image." .Values.image.repository -}}
image: {{ printf "%s:%s" $repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext: {{- toYaml .Values.securityContext | nindent 2 }}
terminationMessagePolicy: FallbackToLogsOnError
{{- end }}

{{/* Turns a map of settings into `env` entries. */}}
{{- define "contracts.settings" -}}
{{- range $name, $value := . }}
{{- if not (kindIs "invalid" $value) }}
{{- /* As JSON, since Helm would print the number 1234567 as 1.234567e+06. */}}
{{- $text := ternary $value (toJson $value) (kindIs "string" $value) }}
{{- if or (regexMatch "(_TOKEN|PASSWORD|_SECRET|_SECRET_ACCESS_KEY)$" $name) (regexMatch "PRIVATE KEY-----|://[^/@]*:[^/@]+@|[?&](ssl)?password=" $text) }}
{{- fail (printf "%s holds a credential. Put it in a Secret, and name that under `secrets`." $name) }}
{{- end }}
{{- if has $name (list "RESTAPI_PORT" "READER_PORT") }}
{{- fail (printf "%s is set by the chart. Use api.port or reader.port." $name) }}
{{- end }}
{{- if hasPrefix "CONTRACTS_TLS_" $name }}
{{- fail (printf "%s would make the API serve HTTPS, and the chart's probes speak HTTP. Use ingress.tlsSecret." $name) }}
{{- end }}
- name: {{ $name }}
  value: {{ quote $text }}
{{- end }}
{{- end }}
{{- end }}
