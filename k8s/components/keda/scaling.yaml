apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: worker
  namespace: auscult
spec:
  scaleTargetRef:
    name: worker
  # Never none: workers also retry deliveries, and a new one takes a while to warm up.
  minReplicaCount: 1
  maxReplicaCount: 10
  triggers:
    - type: postgresql
      metadata:
        query: select count(*) from analysis_job where execution_time <= now() and priority > 1
        targetQueryValue: "200"
      authenticationRef:
        name: queue
---
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: queue
  namespace: auscult
spec:
  secretTargetRef:
    - {parameter: connection, name: auscult-keda, key: connection}
