apiVersion: v1
kind: Service
metadata:
  name: hl7
  namespace: auscult
spec:
  selector:
    app.kubernetes.io/name: auscult
    app.kubernetes.io/component: api
  ports:
    - {name: mllp, port: 2575, targetPort: mllp}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: hl7
  namespace: auscult
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: auscult
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: {auscult.dev/client: "true"}
      ports:
        - port: mllp
  egress:
    - ports:
        - port: 2575
