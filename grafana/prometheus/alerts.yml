groups:
  - name: actistream-alerts
    rules:
      - alert: ActistreamNoWorker
        expr: absent(actistream_partitions > 0)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No worker owns a partition. Check that workers run and can reach Kafka.

      - alert: ActistreamKafkaDown
        expr: max by (job) (actistream_kafka_reachable) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No worker can reach a Kafka broker. Check the brokers and the network.

      - alert: ActistreamInputLost
        expr: sum by (job) (increase(actistream_lost_messages_total[1h])) > 0
        labels: {severity: critical}
        annotations:
          summary: Kafka deleted input before it was read. The workers' logs say how much.

      - alert: ActistreamTopicChanged
        expr: sum by (job, fault) (increase(actistream_topic_faults_total[1h])) > 0
        labels: {severity: critical}
        annotations:
          summary: Workers found the topics changed ({{ $labels.fault }}). See their logs.

      # A worker that is stuck learns of no new lag, but neither does it see its devices go silent.
      - alert: ActistreamStalled
        expr: >
          rate(actistream_messages_total[2m]) == 0
          and (actistream_consumer_lag_messages > 0 or actistream_active_devices > 0)
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: Worker {{ $labels.instance }} has work, and commits none. See its log.

      - alert: ActistreamLagging
        expr: actistream_consumer_lag_messages / (rate(actistream_messages_total[5m]) > 0) > 30
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Worker {{ $labels.instance }} is over 30 s behind. Start more workers.

      - alert: ActistreamRejecting
        expr: >
          sum by (job, reason) (rate(actistream_rejects_total[5m]))
          / on (job) group_left sum by (job) (rate(actistream_messages_total[5m])) > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Over 1% of messages are rejected as {{ $labels.reason }}. See the rejects topic.

      - alert: ActistreamStageFailing
        expr: sum by (job) (increase(actistream_rejects_total{reason="stage_failed"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: A stage raised an error, which is a bug. The worker's log has the traceback.

      - alert: ActistreamRestarting
        expr: changes(process_start_time_seconds{job="actistream"}[30m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: Worker {{ $labels.instance }} keeps restarting. See its log.

      - alert: ActistreamCoverageFalling
        expr: actistream:coverage < 0.8 * avg_over_time(actistream:coverage[7d])
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: The fleet's coverage is a fifth below its mean of the week. See the live page.

      # Both need enough tags in the hour for a fall of 0.1 to be more than chance.
      - alert: ActistreamQualityFalling
        expr: >
          actistream:f_measure{window="1h"}
          < avg_over_time(actistream:f_measure[1d] offset 1h) - 0.1
          and on (job, window) actistream:tally{tally="tags"} >= 100
        for: 30m
        labels: {severity: warning, figure: F-measure}
        annotations:
          summary: F-measure is over 0.1 below its mean of the day before.
      - alert: ActistreamQualityFalling
        expr: >
          actistream:accuracy{window="1h"}
          < avg_over_time(actistream:accuracy[1d] offset 1h) - 0.1
          and on (job, window) actistream:tally{tally="tagged_s"} >= 3600
        for: 30m
        labels: {severity: warning, figure: Accuracy}
        annotations:
          summary: Accuracy is over 0.1 below its mean of the day before.
