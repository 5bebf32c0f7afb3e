# Scrapes an agent on this machine, and evaluates its alerts.
global: {scrape_interval: 5s, evaluation_interval: 5s}
rule_files: [../dashboards/rules.yaml]
scrape_configs:
  - {job_name: queuecast, static_configs: [{targets: ["127.0.0.1:9464"]}]}
