# For "promtool test rules". Each alert fires for the instance "sick", and none for "well".
rule_files:
  - ../../docs/alerts.yml
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - series: 'keyspace_refused_writes_total{instance="sick",cache="c",reason="too-large"}'
        values: 0+1x120
      - series: 'keyspace_refused_writes_total{instance="well",cache="c",reason="too-large"}'
        values: 3x120
      - series: 'keyspace_maxmemory_bytes{instance="sick"}'
        values: 100x120
      - series: 'keyspace_maxmemory_bytes{instance="well"}'
        values: 100x120
      - series: 'keyspace_effective_maxmemory_bytes{instance="sick"}'
        values: 50x120
      - series: 'keyspace_effective_maxmemory_bytes{instance="well"}'
        values: 100x120
      - series: 'keyspace_advisor_hit_ratio{instance="sick",factor="2"}'
        values: 0.9x120
      - series: 'keyspace_advisor_hit_ratio{instance="well",factor="2"}'
        values: 0.55x120
      - series: 'cache_gets_total{instance="sick",cache="c",result="hit"}'
        values: 0+10x120
      - series: 'cache_gets_total{instance="well",cache="c",result="hit"}'
        values: 0+10x120
      - series: 'cache_gets_total{instance="sick",cache="c",result="miss"}'
        values: 0+10x120
      - series: 'cache_gets_total{instance="well",cache="c",result="miss"}'
        values: 0+10x120
      - series: 'keyspace_expired_stale_ratio{instance="sick"}'
        values: 0.5x120
      - series: 'keyspace_expired_stale_ratio{instance="well"}'
        values: 0.5x120
      - series: 'keyspace_expire_time_cap_reached_total{instance="sick"}'
        values: 0+1x120
      - series: 'keyspace_expire_time_cap_reached_total{instance="well"}'
        values: 0x120
      - series: 'keyspace_stale_served_total{instance="sick",cache="c"}'
        values: 0+1x120
      - series: 'keyspace_stale_served_total{instance="well",cache="c"}'
        values: 3x120
      - series: 'keyspace_eviction_age_seconds{instance="sick",cache="c"}'
        values: 20x120
      - series: 'keyspace_eviction_age_seconds{instance="well",cache="c"}'
        values: 900x120
      - series: 'keyspace_eviction_age_seconds{instance="well",cache="after-a-burst"}'
        values: 20x10 NaN
    alert_rule_test:
      - eval_time: 40m
        alertname: KeyspaceCacheIsSqueezed
        exp_alerts:
          - exp_labels: {instance: sick, cache: c}
            exp_annotations:
              summary: "Cache c loses entries within a minute of their last use. Give it a minmemory, or more room."
      - eval_time: 30m
        alertname: KeyspaceServesStaleValues
        exp_alerts:
          - exp_labels: {instance: sick, cache: c}
            exp_annotations:
              summary: "The source behind cache c is failing, and expired values are served."
      - eval_time: 30m
        alertname: KeyspaceRefusesWrites
        exp_alerts:
          - exp_labels: {instance: sick, cache: c, reason: too-large}
            exp_annotations:
              summary: "Cache c does not store some values: too-large"
      - eval_time: 30m
        alertname: KeyspaceHeapPressure
        exp_alerts:
          - exp_labels: {instance: sick}
            exp_annotations:
              summary: "The heap is too full for maxmemory. Raise -Xmx or lower maxmemory."
      - eval_time: 90m
        alertname: KeyspaceNeedsMemory
        exp_alerts:
          - exp_labels: {instance: sick, factor: "2"}
            exp_annotations:
              summary: "Twice the memory would add more than ten points of hit ratio."
      - eval_time: 30m
        alertname: KeyspaceExpiryFallsBehind
        exp_alerts:
          - exp_labels: {instance: sick}
            exp_annotations:
              summary: "Expired entries hold memory. Raise active-expire-effort."
