# docs/runbook.md has an entry for each alert. After a change, run k8s/monitoring/generate.
groups:
  - name: queuecast
    rules:
      - alert: QueuecastViolationPredicted
        expr: >-
          queuecast_violation_level > 0.5 * queuecast_violation_tolerance
        for: 30s
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.objective }} is predicted to use over half of its tolerance."
          runbook: docs/runbook.md#queuecastviolationpredicted
      - alert: QueuecastViolationImminent
        expr: >-
          queuecast_violation_level > queuecast_violation_tolerance
        for: 60s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.objective }} is predicted to violate more often than it tolerates."
          runbook: docs/runbook.md#queuecastviolationimminent
      - alert: QueuecastBudgetBurning
        expr: >-
          rate(queuecast_replayed_violations_total[15m]) / rate(queuecast_replayed_periods_total[15m]) > queuecast_violation_tolerance
          and rate(queuecast_replayed_violations_total[2m]) / rate(queuecast_replayed_periods_total[2m]) > queuecast_violation_tolerance
        for: 120s
        labels: {severity: critical}
        annotations:
          summary: "Replayed periods of {{ $labels.objective }} violate more often than it tolerates."
          runbook: docs/runbook.md#queuecastbudgetburning
      - alert: QueuecastForecastUntrustworthy
        expr: >-
          queuecast_forecast_calibration_ratio < 0.33 or queuecast_forecast_calibration_ratio > 3 or queuecast_forecast_skill < -0.25
          or sum without (state) (queuecast_forecast_state{state=~"failed|unresolved"}) > 0
        for: 600s
        labels: {severity: warning}
        annotations:
          summary: "Forecasts of {{ $labels.objective }} do not match its replayed outcomes, or cannot be made."
          runbook: docs/runbook.md#queuecastforecastuntrustworthy
      - alert: QueuecastInputStale
        expr: >-
          sum without (state) (queuecast_forecast_state{state=~"stale|insufficient_data"}) > 0
          or sum without (state) (min_over_time(queuecast_forecast_state{state="warming_up"}[15m])) > 0 and on (instance) process_uptime_seconds > 900
        for: 120s
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.objective }} has too few arrivals to be forecast."
          runbook: docs/runbook.md#queuecastinputstale
      - alert: QueuecastConsumerLagging
        expr: >-
          queuecast_consumer_lag_records > 100000 or max_over_time(queuecast_backlog_seconds[2m]) > 10
        for: 300s
        labels: {severity: warning}
        annotations:
          summary: "The agent is behind its input, so its forecasts are old."
          runbook: docs/runbook.md#queuecastconsumerlagging
      - alert: QueuecastAgentAbsent
        expr: >-
          absent(queuecast_ready == 1)
        for: 120s
        labels: {severity: critical}
        annotations:
          summary: "No agent is ready, so nothing is being forecast."
          runbook: docs/runbook.md#queuecastagentabsent
