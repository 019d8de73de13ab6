{{- range $component, $portSetting := dict "api" "RESTAPI_PORT" "reader" "READER_PORT" }}
{{- $app := get $.Values $component }}
{{- $selector := include "contracts.selector" (list $ $component) }}
---
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "contracts.metadata" (list $ $component) | nindent 2 }}
spec:
  {{- /* null leaves the number to an autoscaler. */}}
  {{- if not (kindIs "invalid" $app.replicas) }}
  replicas: {{ $app.replicas }}
  {{- end }}
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  # Longer than the startup probe waits.
  progressDeadlineSeconds: 900
  selector:
    matchLabels: {{- $selector | nindent 6 }}
  template:
    metadata:
      labels: {{- $selector | nindent 8 }}
      {{- with $app.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      {{- include "contracts.pod" $ | nindent 6 }}
      # The pause before the stop, and the 30 seconds that a server may take to stop.
      terminationGracePeriodSeconds: 35
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- $selector | nindent 14 }}
      containers:
        - name: {{ $component }}
          {{- include "contracts.container" $ | nindent 10 }}
          args: [{{ $component }}]
          {{- with concat $.Values.secrets $app.secrets }}
          envFrom:
            {{- range . }}
            - secretRef: { name: {{ quote . }} }
            {{- end }}
          {{- end }}
          env:
            {{- with concat $.Values.env $app.env }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
            - name: {{ $portSetting }}
              value: {{ quote $app.port }}
            {{- $settings := deepCopy $.Values.settings }}
            {{- range $name, $value := $app.settings }}
            {{- $_ := set $settings $name $value }}
            {{- end }}
            {{- include "contracts.settings" $settings | trim | nindent 12 }}
          ports:
            - { name: http, containerPort: {{ $app.port }} }
          # A rollout waits for the database, and for a migration of up to 10 minutes.
          startupProbe:
            httpGet: { path: /health/ready, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 132
          # Not /health/ready: without its database, a replica still serves the ids that it knows.
          readinessProbe:
            httpGet: { path: /health/live, port: http }
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: { path: /health/live, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          lifecycle:
            # Requests keep coming until every node has heard that the pod is going.
            preStop:
              exec: { command: [sleep, '5'] }
          resources: {{- toYaml $app.resources | nindent 12 }}
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            {{- with concat $.Values.volumeMounts $app.volumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - { name: tmp, emptyDir: {} }
        {{- with concat $.Values.volumes $app.volumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
{{- end }}
