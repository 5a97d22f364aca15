keyspace:
  maxmemory: 16mb
  transaction-aware: true
  defaults:
    ttl: 10m
  snapshot:
    file: file:./cache.snapshot
server:
  address: 127.0.0.1
  port: 0
spring.jpa.open-in-view: false
management.endpoints.web.exposure.include: keyspace, metrics, configprops
