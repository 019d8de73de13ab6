# Copy .env.example to .env, fill in its first five settings, and run `docker compose up --build`.
# Add `--scale api=3 --scale reader=2` for more replicas: only the gateway publishes ports.

x-app: &app
  build: .
  env_file: .env
  restart: unless-stopped
  stop_grace_period: 30s
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  depends_on:
    postgres: { condition: service_healthy }
    kafka: { condition: service_healthy }

# These win over .env, whose addresses are meant for a start outside Docker.
x-environment: &environment
  RESTAPI_HOST: 0.0.0.0
  RESTAPI_PORT: '8080'
  READER_HOST: 0.0.0.0
  READER_PORT: '8080'
  DATABASE_URL: ''
  POSTGRES_HOST: postgres
  POSTGRES_PORT: '5432'
  KAFKA_BOOTSTRAP_SERVERS: kafka:9092
  # The gateway is one. Count any proxy of your own in .env.
  CONTRACTS_PROXY_HOPS: ${CONTRACTS_PROXY_HOPS:-1}
  CONTRACTS_ADMIN_TOKEN: ${CONTRACTS_ADMIN_TOKEN:?set it in .env to the output of openssl rand -hex 32}

services:
  gateway:
    image: nginxinc/nginx-unprivileged:1.28-alpine
    restart: unless-stopped
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    volumes: ['./docker/gateway.conf:/etc/nginx/conf.d/default.conf:ro']
    ports: ['${RESTAPI_PORT:-8080}:8080', '${READER_PORT:-8090}:8090']
    depends_on: [api, reader]

  api:
    <<: *app
    command: [api]
    environment:
      <<: *environment
      # Only the reader talks to GitHub.
      GITHUB_TOKEN: ''
      GITHUB_APP_PRIVATE_KEY: ''
      GITHUB_WEBHOOK_SECRET: ''

  reader:
    <<: *app
    command: [reader]
    environment:
      <<: *environment
      GITHUB_OWNER: ${GITHUB_OWNER:?set it in .env to the owner of the contracts repository}
      GITHUB_REPO: ${GITHUB_REPO:?set it in .env to the name of the contracts repository}

  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: ${POSTGRES_USER:-postgres}
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env to the output of openssl rand -hex 32}
      POSTGRES_DB: ${POSTGRES_DATABASE:-contracts_registry}
    volumes: ['postgres:/var/lib/postgresql']
    healthcheck:
      # Over TCP, because the server that sets the database up listens on its socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1]
      interval: 5s
      timeout: 5s
      retries: 12

  kafka:
    image: apache/kafka:4.1.1
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: '1'
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: '1'
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: '1'
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: '1'
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: '0'
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ['kafka:/var/lib/kafka/data']
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, '--bootstrap-server=localhost:9092', --list]
      interval: 15s
      timeout: 15s
      start_period: 60s

volumes:
  postgres:
  kafka:
