# docs/guides/kubernetes.md is the guide, and deploy/values.example.yaml a whole installation.

image:
  # Required. No image is published: build the Dockerfile, and push it to a registry of yours.
  repository: ''
  # The chart's appVersion if empty.
  tag: ''
  pullPolicy: IfNotPresent
  # Names of Secrets.
  pullSecrets: []

# Settings of both apps, by their names in docs/reference/settings.md. A list or a map is passed as JSON.
# Passwords and tokens are refused here.
settings: {}
# Names of Secrets whose keys are settings of both apps, such as CONTRACTS_ADMIN_TOKEN.
secrets: []
# Kubernetes' own `env` entries for both apps, for a Secret whose keys have other names.
env: []
# For settings that name a file, such as POSTGRES_SSL_CA.
volumes: []
volumeMounts: []

# Each app's own `settings`, `secrets`, `env`, `volumes` and `volumeMounts` add to those above.
api:
  replicas: 2
  # Of the container and of its Service.
  port: 8080
  settings:
    # '::' on a cluster that has only IPv6.
    RESTAPI_HOST: 0.0.0.0
  secrets: []
  env: []
  volumes: []
  volumeMounts: []
  resources:
    requests: { cpu: 500m, memory: 512Mi }
    # Files of several megabytes need this much to compile.
    limits: { memory: 2Gi }
  # The disruption budget: how many pods a drain may take at once.
  maxUnavailable: 1
  podAnnotations: {}

reader:
  replicas: 2
  port: 8090
  settings:
    READER_HOST: 0.0.0.0
  # GitHub's credentials belong here, since the API has no use for them.
  secrets: []
  env: []
  volumes: []
  volumeMounts: []
  resources:
    requests: { cpu: 250m, memory: 512Mi }
    limits: { memory: 2Gi }
  maxUnavailable: 1
  podAnnotations: {}

# Sends GitHub's webhook to the readers, and all else to the API.
ingress:
  enabled: false
  host: ''
  className: ''
  # The name of a kubernetes.io/tls Secret for the host.
  tlsSecret: ''
  annotations: {}

# Needs the Prometheus Operator.
serviceMonitor:
  enabled: false
  interval: 30s
  # Those by which your Prometheus selects its ServiceMonitors.
  labels: {}
  # The Secret with an API key of the role `reader`. Without a name, no credentials are sent.
  token: { secret: '', key: token }

backup:
  enabled: false
  schedule: '17 3 * * *'
  timeZone: Etc/UTC
  # The name of a PersistentVolumeClaim. The chart makes none, so uninstalling removes no backup.
  claim: ''
  # The folder's name, as a format of `date` in UTC. A backup replaces the one in its folder, so
  # %a keeps a week of daily backups, %d a month, and %F all.
  folder: '%a'
  # The Secret with an API key of the role `admin`.
  token: { secret: '', key: token }
  resources:
    requests: { cpu: 100m, memory: 256Mi }
    limits: { memory: 1Gi }

serviceAccount:
  # Such as the IAM role with which the apps sign in to Amazon MSK.
  annotations: {}

# These hold for every pod. Where the cluster assigns user ids, set the three ids to null.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  # A backup is many small files, which would otherwise all be visited at each mount.
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: { type: RuntimeDefault }
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }
nodeSelector: {}
tolerations: []
affinity: {}
