apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    spec:
      containers:
        - name: auscult
          env:
            - {name: AUSCULT_HL7_CERTIFICATE, value: /etc/auscult/hl7/tls.crt}
            - {name: AUSCULT_HL7_KEY, value: /etc/auscult/hl7/tls.key}
            - {name: AUSCULT_HL7_CA, value: /etc/auscult/hl7/ca.crt}
          volumeMounts:
            - {name: hl7-tls, mountPath: /etc/auscult/hl7, readOnly: true}
      volumes:
        - name: hl7-tls
          secret: {secretName: auscult-hl7-tls, defaultMode: 0440}
