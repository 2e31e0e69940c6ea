# Two nodes on PostgreSQL and Artemis. docs/nodes.md says what they share.
name: referral-gateway
x-node: &node
  build: {context: .., dockerfile: docker/Dockerfile}
  command: [serve, --config, /etc/referral-gateway/nodes.yml]
  environment:
    BASE_URL: ${BASE_URL:?}
    CLINIC_ADDRESSES: ${CLINIC_ADDRESSES:?}
    CLINIC_SEND_TO: ${CLINIC_SEND_TO:?}
    CENTRE_SEND_TO: ${CENTRE_SEND_TO:?}
    CENTRE_TOKEN: ${CENTRE_TOKEN:?}
    DATABASE_URL: jdbc:postgresql://database/gateway
    DATABASE_PASSWORD: ${DATABASE_PASSWORD:?}
    BROKER_URL: tcp://broker:61616
    BROKER_PASSWORD: ${BROKER_PASSWORD:?}
  volumes:
    - ./gateway.yml:/etc/referral-gateway/gateway.yml:ro
    - ./nodes.yml:/etc/referral-gateway/nodes.yml:ro
  depends_on:
    database: {condition: service_healthy}
    broker: {condition: service_started}
  read_only: true
  tmpfs: ["/tmp:exec"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  mem_limit: 2g
  stop_grace_period: 90s
  restart: unless-stopped

services:
  gateway:
    <<: *node
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:2575:2575"]
  gateway-2:
    <<: *node
    ports: ["127.0.0.1:8081:8080", "127.0.0.1:2585:2575"]
  database:
    image: postgres:17
    environment:
      POSTGRES_USER: gateway
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, gateway]
      interval: 5s
    volumes: ["database:/var/lib/postgresql/data"]
    restart: unless-stopped
  broker:
    image: apache/activemq-artemis:2.40.0
    environment:
      ARTEMIS_USER: gateway
      ARTEMIS_PASSWORD: ${BROKER_PASSWORD:?}
    volumes: ["./broker.properties:/var/lib/artemis-instance/etc-override/broker.properties:ro"]
    restart: unless-stopped
volumes:
  database:
