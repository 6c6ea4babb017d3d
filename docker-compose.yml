# The whole system on one machine: `docker compose up --build`. See docs/deployment.md.
name: actistream

x-environment: &environment
  ACTISTREAM_BROKER: kafka:19092
  ACTISTREAM_DATABASE: postgresql://actistream@postgres/actistream
  PGPASSWORD: &history-password ${HISTORY_PASSWORD:-actistream}
  ACTISTREAM_HOST: 0.0.0.0 # inside the container; `ports` keeps each server on the host's loopback

x-actistream: &actistream
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  logging: {driver: local} # which rotates
  environment: *environment
  depends_on:
    topics: {condition: service_completed_successfully}

x-checks: &checks
  interval: 10s
  timeout: 10s
  retries: 6
  start_period: 60s

services:
  kafka:
    image: apache/kafka:4.3.1
    restart: unless-stopped
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: HOST://:9092,COMPOSE://:19092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,COMPOSE://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,COMPOSE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: COMPOSE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: 1
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_NUM_PARTITIONS: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    healthcheck:
      <<: *checks
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --list, --bootstrap-server, "kafka:19092"]
      timeout: 30s

  # Only the other containers can reach it. The passwords are set on its first start.
  postgres:
    image: postgres:15.14
    restart: unless-stopped
    shm_size: 256mb
    volumes:
      - ./grafana/postgres:/docker-entrypoint-initdb.d:ro
      - postgres:/var/lib/postgresql/data
    environment:
      POSTGRES_USER: actistream
      POSTGRES_PASSWORD: *history-password
      HISTORY_READER_PASSWORD: &reader-password ${HISTORY_READER_PASSWORD:-grafana}
    healthcheck:
      <<: *checks
      test: [CMD, pg_isready, --host=127.0.0.1, --username=actistream]

  history:
    <<: *actistream
    command: [actistream, history]
    depends_on:
      topics: {condition: service_completed_successfully}
      postgres: {condition: service_healthy}

  topics:
    <<: *actistream
    command: [actistream, topics]
    restart: on-failure:5
    depends_on:
      kafka: {condition: service_healthy}

  # `docker compose up --scale worker=4`, up to the number of partitions.
  worker:
    <<: *actistream
    command: [actistream, worker]
    deploy: {replicas: 2}
    stop_grace_period: 60s
    healthcheck:
      <<: *checks
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:9464/healthz')"]

  # An hour of simulated phones, which is all that they add to the disk.
  # `docker compose up --scale replay=0` leaves them out.
  replay:
    <<: *actistream
    command: [actistream, replay, --duration-s=3600, --devices=20]
    restart: "no"

  gateway:
    <<: *actistream
    command: [actistream, gateway]
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["gateway:/data"]
    healthcheck:
      <<: *checks
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8080/healthz')"]

  # The page asks for a token, which is made once: `docker compose exec live cat operator-token`.
  live:
    <<: *actistream
    command:
      - sh
      - -ec
      - |
        umask 077
        test -s operator-token || python -c 'import secrets; print(secrets.token_hex())' >operator-token
        export ACTISTREAM_OPERATOR_TOKEN="$$(cat operator-token)"
        exec actistream live
    ports: ["127.0.0.1:8090:8090"]
    volumes: ["live:/data", "gateway:/gateway:ro"]
    environment:
      <<: *environment
      ACTISTREAM_REGISTRY: /gateway/devices.json # for each device's time zone
    healthcheck:
      <<: *checks
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8090/healthz')"]

  prometheus:
    image: prom/prometheus:v3.15.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./grafana/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    healthcheck:
      <<: *checks
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]

  grafana:
    image: grafana/grafana:13.2.3
    restart: unless-stopped
    depends_on: [prometheus, postgres]
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    environment:
      # Anyone on this machine may look, and nobody can sign in with the default password.
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_AUTH_BASIC_ENABLED: "false"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      # It runs the plugins that its image came with, and calls no other host.
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
      GF_PLUGINS_PREINSTALL_AUTO_UPDATE: "false"
      GF_PLUGINS_PUBLIC_KEY_RETRIEVAL_DISABLED: "true"
      HISTORY_READER_PASSWORD: *reader-password
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/fleet.json
    healthcheck:
      <<: *checks
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]

volumes:
  kafka:
  postgres:
  gateway:
  live:
  prometheus:
  grafana:
