# See docs/reference/deploying.md.
name: palletwatch

x-common: &common
  restart: unless-stopped
  logging:
    driver: json-file
    options: {max-size: 20m, max-file: "5"}

x-app: &app
  <<: *common
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  env_file: .env
  environment:
    DATABASE_URL: postgresql://palletwatch:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/palletwatch
    REDIS_URL: redis://redis:6379/0
    PALLETWATCH_PRODUCTION: ${PALLETWATCH_PRODUCTION:-true}
    # A proxy on this machine reaches the published port from the network's gateway.
    PALLETWATCH_PROXIES: ${PALLETWATCH_PROXIES:-172.30.57.1}
    PALLETWATCH_LOG_FORMAT: ${PALLETWATCH_LOG_FORMAT:-json}
    PALLETWATCH_HEARTBEAT_FILE: /tmp/heartbeat
  volumes:
    - data:/data
  # Not on web: it is healthy only once the workers run. They wait for its migration themselves.
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}
  healthcheck: &health
    test: [CMD, palletwatch, alive]
    interval: 30s
    timeout: 10s
    retries: 2
    start_period: 5m

services:
  web:
    <<: *app
    command: [palletwatch, serve, --host, 0.0.0.0, --port, "8000"]
    ports:
      - "${WEB_ADDRESS:-127.0.0.1}:${WEB_PORT:-8000}:8000"
    healthcheck:
      <<: *health
      test:
        - CMD
        - python
        - -c
        - >-
          import http.client, sys;
          web = http.client.HTTPConnection('127.0.0.1', 8000, timeout=8);
          web.request('GET', '/healthz');
          answer = web.getresponse();
          print(answer.read().decode());
          sys.exit(answer.status != 200)

  # One process each, which keeps its filters or its rule engine in memory.
  track:
    <<: *app
    command: [palletwatch, worker, --concurrency, "1", --queues, "track.*"]

  judge:
    <<: *app
    command: [palletwatch, worker, --concurrency, "1", --queues, judge]

  beat:
    <<: *app
    command: [palletwatch, beat]

  connect:
    <<: *app
    command: [palletwatch, connect]
    devices:
      - "${SERIAL_PORT:-/dev/null}:/dev/ttyUSB0"
    group_add:
      - "${SERIAL_GROUP:-20}"

  postgres:
    <<: *common
    image: postgres:15
    shm_size: 256mb
    stop_grace_period: 1m
    environment:
      POSTGRES_USER: palletwatch
      POSTGRES_DB: palletwatch
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which stays closed while a new database is being set up.
      test: [CMD, pg_isready, --dbname, "postgresql://palletwatch@postgres:5432/palletwatch"]
      interval: 5s
      start_period: 1m

  # It holds only messages that the next sweep repeats, so it saves nothing.
  redis:
    <<: *common
    image: redis:7
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, -u, "redis://redis:6379", ping]
      interval: 5s

volumes:
  data:
  database:

networks:
  default:
    ipam:
      config:
        - {subnet: 172.30.57.0/24, gateway: 172.30.57.1}
