apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: queuecast}
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app.kubernetes.io/name: queuecast}}
