# HL7 v2 over MLLP with mutual TLS, on port 2575 in both directions. Needs the Secret auscult-hl7-tls.
# To send results, also set AUSCULT_HL7_URL.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - service.yaml
patches:
  - path: tls.yaml
    target:
      kind: Deployment
  - path: api.yaml
