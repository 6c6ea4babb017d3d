# For `promtool test rules`. Each case has a healthy twin that must not fire.
rule_files:
  - ../../../grafana/prometheus/scores.yml
  - ../../../grafana/prometheus/alerts.yml

tests:
  - name: no worker
    interval: 1m
    input_series:
      - {series: 'actistream_partitions{instance="a"}', values: 6x9 0x9}
    alert_rule_test:
      - {alertname: ActistreamNoWorker, eval_time: 9m}
      - alertname: ActistreamNoWorker
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No worker owns a partition. Check that workers run and can reach Kafka.

  - name: all brokers down, but not one worker cut off
    interval: 1m
    input_series:
      - {series: 'actistream_kafka_reachable{job="j", instance="a"}', values: 1x2 0x12}
      - {series: 'actistream_kafka_reachable{job="j", instance="b"}', values: 1x9 0x5}
    alert_rule_test:
      - {alertname: ActistreamKafkaDown, eval_time: 9m}
      - alertname: ActistreamKafkaDown
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: critical, job: j}
            exp_annotations:
              summary: No worker can reach a Kafka broker. Check the brokers and the network.

  - name: input lost
    interval: 1m
    input_series:
      - {series: 'actistream_lost_messages_total{job="j"}', values: 0x9 40x70}
    alert_rule_test:
      - {alertname: ActistreamInputLost, eval_time: 9m}
      - alertname: ActistreamInputLost
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: critical, job: j}
            exp_annotations:
              summary: Kafka deleted input before it was read. The workers' logs say how much.
      - {alertname: ActistreamInputLost, eval_time: 75m}

  - name: coverage falling, also when a restart has forgotten the silent phones
    interval: 1m
    input_series:
      - {series: 'actistream_known_devices{job="steady"}', values: 10x400}
      - {series: 'actistream_covered_devices{job="steady"}', values: 5x300 4.5x100}
      - {series: 'actistream_known_devices{job="restarted"}', values: 10x300 5x100}
      - {series: 'actistream_covered_devices{job="restarted"}', values: 9x300 4.5x100}
    alert_rule_test:
      - {alertname: ActistreamCoverageFalling, eval_time: 300m}
      - alertname: ActistreamCoverageFalling
        eval_time: 370m
        exp_alerts:
          - exp_labels: {severity: warning, job: restarted}
            exp_annotations:
              summary: The fleet's coverage is a fifth below its mean of the week. See the live page.

  - name: stalled, with lag or with devices, but not when idle
    interval: 1m
    input_series:
      - {series: 'actistream_messages_total{instance="lag"}', values: 0+60x5 300x10}
      - {series: 'actistream_consumer_lag_messages{instance="lag"}', values: 0x5 60+60x10}
      - {series: 'actistream_messages_total{instance="stuck"}', values: 0+60x5 300x10}
      - {series: 'actistream_active_devices{instance="stuck"}', values: 1x16}
      - {series: 'actistream_messages_total{instance="idle"}', values: 0+60x5 300x10}
      - {series: 'actistream_consumer_lag_messages{instance="idle"}', values: 0x16}
      - {series: 'actistream_active_devices{instance="idle"}', values: 1x6 0x9}
    alert_rule_test:
      - {alertname: ActistreamStalled, eval_time: 6m}
      - alertname: ActistreamStalled
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: critical, instance: lag}
            exp_annotations: {summary: "Worker lag has work, and commits none. See its log."}
          - exp_labels: {severity: critical, instance: stuck}
            exp_annotations: {summary: "Worker stuck has work, and commits none. See its log."}

  - name: lagging by time, not by count
    interval: 1m
    input_series:
      - {series: 'actistream_messages_total{instance="slow"}', values: 0+600x15}
      - {series: 'actistream_consumer_lag_messages{instance="slow"}', values: 1000x15}
      - {series: 'actistream_messages_total{instance="fast"}', values: 0+60000x15}
      - {series: 'actistream_consumer_lag_messages{instance="fast"}', values: 1000x15}
    alert_rule_test:
      - alertname: ActistreamLagging
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, instance: slow}
            exp_annotations: {summary: Worker slow is over 30 s behind. Start more workers.}

  - name: rejecting, and a stage that fails
    interval: 1m
    input_series:
      - {series: 'actistream_messages_total{job="j"}', values: 0+1000x40}
      - {series: 'actistream_rejects_total{job="j", reason="malformed"}', values: 0+50x40}
      - {series: 'actistream_rejects_total{job="j", reason="oversized"}', values: 0+5x40}
      - {series: 'actistream_rejects_total{job="j", reason="stage_failed"}', values: 0x19 1x20}
    alert_rule_test:
      - alertname: ActistreamRejecting
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, job: j, reason: malformed}
            exp_annotations:
              summary: Over 1% of messages are rejected as malformed. See the rejects topic.
      - {alertname: ActistreamStageFailing, eval_time: 15m}
      - alertname: ActistreamStageFailing
        eval_time: 21m
        exp_alerts:
          - exp_labels: {severity: warning, job: j}
            exp_annotations:
              summary: A stage raised an error, which is a bug. The worker's log has the traceback.

  - name: restarting
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="actistream", instance="a"}', values: 1 2 3 4x5}
      - {series: 'process_start_time_seconds{job="actistream", instance="b"}', values: 1 2x7}
    alert_rule_test:
      - alertname: ActistreamRestarting
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: warning, job: actistream, instance: a}
            exp_annotations: {summary: Worker a keeps restarting. See its log.}

  - name: quality falling, but not on a handful of tags
    interval: 1m
    input_series:
      - {series: 'actistream:f_measure{window="1h", job="many"}', values: 0.85x180 0.6x60}
      - {series: 'actistream:tally{window="1h", job="many", tally="tags"}', values: 500x240}
      - {series: 'actistream:accuracy{window="1h", job="many"}', values: 0.9x180 0.7x60}
      - {series: 'actistream:tally{window="1h", job="many", tally="tagged_s"}', values: 9000x240}
      - {series: 'actistream:f_measure{window="1h", job="few"}', values: 0.85x180 0.6x60}
      - {series: 'actistream:tally{window="1h", job="few", tally="tags"}', values: 5x240}
    alert_rule_test:
      - {alertname: ActistreamQualityFalling, eval_time: 175m}
      - alertname: ActistreamQualityFalling
        eval_time: 220m
        exp_alerts:
          - exp_labels: {severity: warning, job: many, window: 1h, figure: F-measure}
            exp_annotations: {summary: F-measure is over 0.1 below its mean of the day before.}
          - exp_labels: {severity: warning, job: many, window: 1h, figure: Accuracy}
            exp_annotations: {summary: Accuracy is over 0.1 below its mean of the day before.}

  - name: a figure pools workers, nets retractions, and outlives a restart
    interval: 1m
    input_series:
      - series: actistream_tally_total{instance="a", tally="segments", change="added"}
        values: 0 6 6 0 2
      - series: actistream_tally_total{instance="a", tally="segments", change="retracted"}
        values: 0 0 2 0 0
      - series: actistream_tally_total{instance="b", tally="segments", change="added"}
        values: 0 0 0 2 2
      - series: actistream_tally_total{instance="b", tally="segments_with_tag", change="added"}
        values: 0 0 0 2 2
      - series: actistream_tally_total{instance="b", tally="segments_with_tag", change="retracted"}
        values: 0x4
    promql_expr_test:
      - expr: actistream:precision{window="1h"}
        eval_time: 4m
        exp_samples: [{labels: 'actistream:precision{window="1h"}', value: 0.25}]
      - {expr: "actistream:delay_seconds", eval_time: 4m}

  - name: a topic that was changed
    interval: 1m
    input_series:
      - {series: 'actistream_topic_faults_total{job="j", fault="state_lost"}', values: 0x9 1x9}
    alert_rule_test:
      - {alertname: ActistreamTopicChanged, eval_time: 9m}
      - alertname: ActistreamTopicChanged
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: critical, job: j, fault: state_lost}
            exp_annotations:
              summary: Workers found the topics changed (state_lost). See their logs.
