# One node, with its database and broker in a volume. docs/deployment.md has the steps.
name: referral-gateway
services:
  gateway:
    build: {context: .., dockerfile: docker/Dockerfile}
    command: [serve, --config, /etc/referral-gateway/gateway.yml]
    environment:
      BASE_URL: ${BASE_URL:?}
      CLINIC_ADDRESSES: ${CLINIC_ADDRESSES:?}
      CLINIC_SEND_TO: ${CLINIC_SEND_TO:?}
      CENTRE_SEND_TO: ${CENTRE_SEND_TO:?}
      CENTRE_TOKEN: ${CENTRE_TOKEN:?}
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:2575:2575"]
    volumes:
      - ./gateway.yml:/etc/referral-gateway/gateway.yml:ro
      - data:/var/lib/referral-gateway
    read_only: true
    tmpfs: ["/tmp:exec"] # SQLite loads its native library from there
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 2g
    stop_grace_period: 90s
    restart: unless-stopped
volumes:
  data:
