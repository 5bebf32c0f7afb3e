# For clusters with the Prometheus Operator. kube-prometheus-stack reads only what has its Helm release's name
# as the label `release`; docs/deployment.md says how to change that.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [service-monitor.yaml, rules.yaml, ../../dashboards]
