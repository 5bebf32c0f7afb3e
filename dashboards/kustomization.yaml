# The dashboards as a ConfigMap, with the label that Grafana's sidecar looks for.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  - name: queuecast-dashboards
    options: {labels: {grafana_dashboard: "1"}, disableNameSuffixHash: true}
    files: [grafana/dashboards/overview.json, grafana/dashboards/detail.json, grafana/dashboards/health.json]
