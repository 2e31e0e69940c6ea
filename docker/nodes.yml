# What makes gateway.yml the configuration of several nodes. Every node gets the same.
spring.config.import: gateway.yml

gateway:
  database:
    url: ${DATABASE_URL}
    username: gateway
    password: ${DATABASE_PASSWORD}
  broker:
    url: ${BROKER_URL}
    username: gateway
    password: ${BROKER_PASSWORD}
