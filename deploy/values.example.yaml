# An installation with every part on. docs/guides/kubernetes.md makes the Secrets that it names.
image:
  repository: registry.example.com/contracts-registry

settings:
  POSTGRES_HOST: postgres.databases.svc
  POSTGRES_USER: contracts
  KAFKA_BOOTSTRAP_SERVERS: [kafka-0.kafka.svc:9092, kafka-1.kafka.svc:9092]
  CONTRACTS_PUBLIC_URL: https://contracts.example.com
  # The ingress controller is one.
  CONTRACTS_PROXY_HOPS: 1
secrets: [contracts-settings]

reader:
  settings:
    GITHUB_OWNER: acme
    GITHUB_REPO: contracts
  secrets: [contracts-github]

ingress:
  enabled: true
  host: contracts.example.com
  tlsSecret: contracts-tls

serviceMonitor:
  enabled: true
  token: { secret: contracts-keys, key: prometheus }

backup:
  enabled: true
  claim: contracts-backups
  token: { secret: contracts-keys, key: backup }
