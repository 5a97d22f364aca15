server:
  address: 127.0.0.1
  port: 0
management:
  endpoints.web.exposure.include: keyspace
  endpoint.keyspace:
    access: unrestricted
    show-keys: true
keyspace:
  maxmemory: 16mb
  maxmemory-policy: allkeys-lfu
  samples: 7
  on-full: throw
  advisor.enabled: true
  defaults:
    ttl: 10m
  caches:
    copies:
      store: serialized
    tiny:
      max-entries: 2
      maxmemory: 10kb
