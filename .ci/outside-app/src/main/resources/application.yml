keyspace:
  maxmemory: 16mb
  defaults:
    ttl: 10m
