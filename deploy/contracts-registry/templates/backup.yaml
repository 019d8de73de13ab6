{{- with .Values.backup }}
{{- if .enabled }}
apiVersion: batch/v1
kind: CronJob
metadata: {{- include "contracts.metadata" (list $ "backup") | nindent 2 }}
spec:
  schedule: {{ quote .schedule }}
  timeZone: {{ quote .timeZone }}
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 3
      # A job that hangs would keep every later one from starting.
      activeDeadlineSeconds: 3600
      template:
        metadata:
          labels: {{- include "contracts.selector" (list $ "backup") | nindent 12 }}
        spec:
          {{- include "contracts.pod" $ | nindent 10 }}
          restartPolicy: Never
          containers:
            - name: backup
              {{- include "contracts.container" $ | nindent 14 }}
              command: [tini, --, sh, -c, 'exec contracts backup "$(date -u "+$FOLDER")"']
              workingDir: /backups
              env:
                - name: FOLDER
                  value: {{ quote .folder }}
                - name: CONTRACTS_URL
                  value: http://{{ include "contracts.name" $ }}-api:{{ $.Values.api.port }}
                {{- if .token.secret }}
                - name: CONTRACTS_TOKEN
                  valueFrom:
                    secretKeyRef: { name: {{ quote .token.secret }}, key: {{ quote .token.key }} }
                {{- end }}
              resources: {{- toYaml .resources | nindent 16 }}
              volumeMounts:
                - { name: backups, mountPath: /backups }
          volumes:
            - name: backups
              persistentVolumeClaim:
                claimName: {{ required "Set backup.claim to the name of a PersistentVolumeClaim." .claim | quote }}
{{- end }}
{{- end }}
