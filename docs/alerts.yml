groups:
  - name: keyspace
    rules:
      - alert: KeyspaceRefusesWrites
        expr: sum by (instance, cache, reason) (rate(keyspace_refused_writes_total[5m])) > 0
        for: 15m
        annotations:
          summary: "Cache {{ $labels.cache }} does not store some values: {{ $labels.reason }}"
      - alert: KeyspaceHeapPressure
        expr: keyspace_effective_maxmemory_bytes < 0.8 * keyspace_maxmemory_bytes
        for: 15m
        annotations:
          summary: The heap is too full for maxmemory. Raise -Xmx or lower maxmemory.
      - alert: KeyspaceNeedsMemory
        expr: >
          keyspace_advisor_hit_ratio{factor="2"} - on (instance) group_left ()
          (sum by (instance) (rate(cache_gets_total{result="hit"}[30m])) / sum by (instance) (rate(cache_gets_total[30m])))
          > 0.1
        for: 1h
        annotations:
          summary: Twice the memory would add more than ten points of hit ratio.
      - alert: KeyspaceCacheIsSqueezed
        expr: keyspace_eviction_age_seconds < 60
        for: 30m
        annotations:
          summary: "Cache {{ $labels.cache }} loses entries within a minute of their last use. Give it a minmemory, or more room."
      - alert: KeyspaceExpiryFallsBehind
        expr: keyspace_expired_stale_ratio > 0.25 and rate(keyspace_expire_time_cap_reached_total[5m]) > 0
        for: 15m
        annotations:
          summary: Expired entries hold memory. Raise active-expire-effort.
      - alert: KeyspaceServesStaleValues
        expr: sum by (instance, cache) (rate(keyspace_stale_served_total[5m])) > 0
        for: 5m
        annotations:
          summary: "The source behind cache {{ $labels.cache }} is failing, and expired values are served."
