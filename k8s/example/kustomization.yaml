# A site's overlay with every component. Drop those that you do not use.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: auscult
resources:
  - ../base
components:
  - ../components/cloudnative-pg
  - ../components/hl7
  - ../components/s3
  - ../components/keda
  - ../components/gpu
  - ../components/prometheus
images:
  - {name: auscult, newName: registry.example.org/auscult}
  - {name: auscult-gpu, newName: registry.example.org/auscult-gpu}
configMapGenerator:
  - name: auscult
    behavior: merge
    literals:
      - AUSCULT_BASE_URL=https://auscult.example.org/fhir
      - AUSCULT_OIDC_ISSUER=https://login.example.org/realms/hospital
      - AUSCULT_AUDIO_STORE=s3://recordings/auscult
      - AUSCULT_S3_ENDPOINT=https://s3.example.org
