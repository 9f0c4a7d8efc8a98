apiVersion: apps/v1
kind: Deployment
metadata:
  name: api
  namespace: auscult
spec:
  template:
    spec:
      containers:
        - name: auscult
          ports:
            - {name: mllp, containerPort: 2575}
          env:
            - {name: AUSCULT_HL7_PORT, value: "2575"}
