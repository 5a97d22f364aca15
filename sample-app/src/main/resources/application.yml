keyspace:
  # One budget for all caches. The catalogue needs about five times this, so entries are evicted.
  maxmemory: 2mb
  policy: allkeys-adaptive
  samples: 5
  # Estimates hit ratio and time in methods at other budgets, for the page at /.
  advisor:
    enabled: true
  # For every cache that does not say otherwise, also for those made at run time.
  defaults:
    ttl: 10m
    # While the database is down, expired values are served for this long. The page has a switch for that.
    stale-if-error: 10m
  caches:
    products:
      # An id that does not exist is remembered only briefly.
      null-ttl: 10s
    categories:
      ttl: 30s
      # Lists that were loaded together do not all expire together.
      ttl-jitter: 20%
      # Lists are large; this keeps a burst of them from flushing the products.
      maxmemory: 512kb
    # Large and slow. The default policy measures that, and keeps them; allkeys-lru does not.
    reports:
      ttl: 1h
    # Its TTL is on the method, as @CacheTtl.
    stock:

spring:
  application:
    name: catalogue
  data:
    redis:
      repositories:
        enabled: false
  mvc:
    problemdetails:
      enabled: true

server:
  # Nothing here asks for a password, so it listens on loopback only.
  address: 127.0.0.1
  port: 8080

management:
  health:
    redis:
      # Redis is used only with the profile "shared", and the catalogue works without it even then.
      enabled: false
  endpoints:
    web:
      exposure:
        include: health, metrics, caches, prometheus, keyspace
  endpoint:
    keyspace:
      # Lets the page change policy and maxmemory. Without this the endpoint is read-only.
      access: unrestricted
      show-keys: true

---
# The profile "lfu" runs Redis's LFU instead. Its two settings have no effect under another policy.
spring.config.activate.on-profile: lfu
keyspace:
  policy: allkeys-lfu
  lfu-log-factor: 10
  lfu-decay-time: 1
