apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata: {name: queuecast, labels: {release: kube-prometheus-stack}}
spec:
  selector: {matchLabels: {app.kubernetes.io/name: queuecast}}
  endpoints: [{port: http, path: /metrics, interval: 5s}]
