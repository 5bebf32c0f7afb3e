# Each alert is silent at 9 minutes, while all is well, and firing at 30.
rule_files: [rules.yaml]
tests:
  - interval: 1m
    input_series:
      - {series: 'queuecast_violation_level{objective="loss"}', values: 0.01x9 0.03x30}
      - {series: 'queuecast_violation_tolerance{objective="loss"}', values: 0.05x40}
    alert_rule_test:
      - {alertname: QueuecastViolationPredicted, eval_time: 9m}
      - alertname: QueuecastViolationPredicted
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, objective: loss}
            exp_annotations:
              summary: loss is predicted to use over half of its tolerance.
              runbook: docs/runbook.md#queuecastviolationpredicted
  - interval: 1m
    input_series:
      - {series: 'queuecast_violation_level{objective="loss"}', values: 0.04x9 0.06x30}
      - {series: 'queuecast_violation_tolerance{objective="loss"}', values: 0.05x40}
    alert_rule_test:
      - {alertname: QueuecastViolationImminent, eval_time: 9m}
      - alertname: QueuecastViolationImminent
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: critical, objective: loss}
            exp_annotations:
              summary: loss is predicted to violate more often than it tolerates.
              runbook: docs/runbook.md#queuecastviolationimminent
  - interval: 1m
    input_series:
      - {series: 'queuecast_replayed_violations_total{objective="loss"}', values: 0x9 0+30x30}
      - {series: 'queuecast_replayed_periods_total{objective="loss"}', values: 0+60x40}
      - {series: 'queuecast_violation_tolerance{objective="loss"}', values: 0.05x40}
    alert_rule_test:
      - {alertname: QueuecastBudgetBurning, eval_time: 9m}
      - alertname: QueuecastBudgetBurning
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: critical, objective: loss}
            exp_annotations:
              summary: Replayed periods of loss violate more often than it tolerates.
              runbook: docs/runbook.md#queuecastbudgetburning
  - interval: 1m
    input_series:
      - {series: 'queuecast_forecast_calibration_ratio{objective="loss"}', values: 1x9 0.2x30}
    alert_rule_test:
      - {alertname: QueuecastForecastUntrustworthy, eval_time: 9m}
      - alertname: QueuecastForecastUntrustworthy
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, objective: loss}
            exp_annotations:
              summary: Forecasts of loss do not match its replayed outcomes, or cannot be made.
              runbook: docs/runbook.md#queuecastforecastuntrustworthy
  - interval: 1m
    input_series:
      - {series: 'queuecast_forecast_state{objective="loss",state="stale"}', values: 0x9 1x30}
    alert_rule_test:
      - {alertname: QueuecastInputStale, eval_time: 9m}
      - alertname: QueuecastInputStale
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, objective: loss}
            exp_annotations:
              summary: loss has too few arrivals to be forecast.
              runbook: docs/runbook.md#queuecastinputstale
  - interval: 1m
    input_series:
      - {series: 'queuecast_consumer_lag_records', values: 500x9 200000x30}
    alert_rule_test:
      - {alertname: QueuecastConsumerLagging, eval_time: 9m}
      - alertname: QueuecastConsumerLagging
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The agent is behind its input, so its forecasts are old.
              runbook: docs/runbook.md#queuecastconsumerlagging
  - interval: 1m
    input_series:
      - {series: 'queuecast_backlog_seconds', values: 0.5x9 60x30}
    alert_rule_test:
      - {alertname: QueuecastConsumerLagging, eval_time: 9m}
      - alertname: QueuecastConsumerLagging
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The agent is behind its input, so its forecasts are old.
              runbook: docs/runbook.md#queuecastconsumerlagging
  - interval: 1m
    input_series:
      - {series: 'queuecast_ready', values: 1x9 0x30}
    alert_rule_test:
      - {alertname: QueuecastAgentAbsent, eval_time: 9m}
      - alertname: QueuecastAgentAbsent
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No agent is ready, so nothing is being forecast.
              runbook: docs/runbook.md#queuecastagentabsent
