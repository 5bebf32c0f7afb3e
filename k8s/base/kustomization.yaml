apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [deployment.yaml, service.yaml, disruption-budget.yaml]
configMapGenerator:
  - {name: queuecast, files: [queuecast.yaml]}
secretGenerator:
  # Set it in an overlay, with `behavior: replace`. While it is empty, admission is refused.
  - {name: queuecast, literals: [QUEUECAST_TOKEN=]}
