apiVersion: 1
providers:
  - {name: queuecast, folder: queuecast, type: file, options: {path: /var/lib/grafana/dashboards}}
