# Alerts show in Alertmanager's own page. Add a receiver to be told of them.
route: {receiver: nobody, group_by: [alertname, objective]}
receivers: [{name: nobody}]
inhibit_rules:
  - {source_matchers: ['severity="critical"'], target_matchers: ['alertname="QueuecastViolationPredicted"'], equal: [objective]}
