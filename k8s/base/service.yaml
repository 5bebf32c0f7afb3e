apiVersion: v1
kind: Service
metadata: {name: queuecast, labels: {app.kubernetes.io/name: queuecast}}
spec:
  selector: {app.kubernetes.io/name: queuecast}
  ports: [{name: http, port: 9464, targetPort: http}]
