# The evaluator's figures for the whole fleet. Workers export only sums, and the ratios are taken
# here. A figure has no value while there is nothing to score. Each comes for two windows:
#   1h      the last hour, across restarts, and as exact as `increase` is
#   uptime  all that the running workers have scored, exactly
groups:
  - name: actistream-scores
    rules:
      - record: actistream:tally_changes
        labels: {window: 1h}
        expr: >
          sum by (job, tally, change) (
            increase(actistream_tally_total[1h]) or increase(actistream_tally_seconds_total[1h])
          )
      - record: actistream:tally_changes
        labels: {window: uptime}
        expr: sum by (job, tally, change) (actistream_tally_total or actistream_tally_seconds_total)
      # A late tag can take back what was scored.
      - record: actistream:tally
        expr: >
          actistream:tally_changes{change="added"}
          - ignoring (change) actistream:tally_changes{change="retracted"}

      - record: actistream:precision
        expr: >
          sum by (job, window) (actistream:tally{tally="segments_with_tag"})
          / (sum by (job, window) (actistream:tally{tally="segments"}) > 0)
      - record: actistream:recall
        expr: >
          sum by (job, window) (actistream:tally{tally="segments_with_tag"})
          / (sum by (job, window) (actistream:tally{tally="tags"}) > 0)
      - record: actistream:f_measure
        expr: >
          2 * sum by (job, window) (actistream:tally{tally="segments_with_tag"})
          / (sum by (job, window) (actistream:tally{tally=~"segments|tags"}) > 0)
      - record: actistream:weighted_precision
        expr: >
          sum by (job, window) (actistream:tally{tally="segments_with_tag_s"})
          / (sum by (job, window) (actistream:tally{tally="segments_s"}) > 0)
      - record: actistream:weighted_recall
        expr: >
          sum by (job, window) (actistream:tally{tally="tag_intervals_cut_s"})
          / (sum by (job, window) (actistream:tally{tally="tag_intervals_s"}) > 0)
      - record: actistream:weighted_f_measure
        expr: 2 / (1 / actistream:weighted_precision + 1 / actistream:weighted_recall)
      - record: actistream:boundary_precision
        expr: >
          sum by (job, window) (actistream:tally{tally="changes_found"})
          / (sum by (job, window) (actistream:tally{tally=~"changes_found|false_cuts"}) > 0)
      - record: actistream:boundary_recall
        expr: >
          sum by (job, window) (actistream:tally{tally="changes_found"})
          / (sum by (job, window) (actistream:tally{tally="changes"}) > 0)
      - record: actistream:boundary_f1
        expr: >
          2 * sum by (job, window) (actistream:tally{tally="changes_found"})
          / (sum by (job, window) (actistream:tally{tally=~"changes_found|false_cuts|changes"}) > 0)
      - record: actistream:offset_seconds
        expr: >
          sum by (job, window) (actistream:tally{tally="offset_s"})
          / (sum by (job, window) (actistream:tally{tally="changes_found"}) > 0)
      - record: actistream:delay_seconds
        expr: >
          sum by (job, window) (actistream:tally{tally="delay_s"})
          / (sum by (job, window) (actistream:tally{tally=~"changes_found|false_cuts"}) > 0)
      - record: actistream:decision_lag_seconds
        expr: >
          sum by (job, window) (actistream:tally{tally="cut_lag_s"})
          / (sum by (job, window) (actistream:tally{tally="cuts"}) > 0)
      - record: actistream:accuracy
        expr: >
          sum by (job, window) (actistream:tally{tally="correct_s"})
          / (sum by (job, window) (actistream:tally{tally="tagged_s"}) > 0)
      - record: actistream:routine_accuracy
        expr: >
          sum by (job, window) (actistream:tally{tally="routine_correct_s"})
          / (sum by (job, window) (actistream:tally{tally="routine_tagged_s"}) > 0)

  # The mean share of the last day that a phone's samples cover. A worker that takes over a
  # partition knows only the phones that send, so the fleet's size is remembered here.
  - name: actistream-coverage
    rules:
      - record: actistream:known_devices
        expr: sum by (job) (actistream_known_devices)
      - record: actistream:coverage
        expr: >
          sum by (job) (actistream_covered_devices)
          / (max_over_time(actistream:known_devices[7d]) > 0)
