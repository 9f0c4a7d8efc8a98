# Audio in an S3-compatible bucket. Needs the Secret auscult-s3, and AUSCULT_AUDIO_STORE in the overlay.
# The base lets pods out on port 443: add a NetworkPolicy if the store listens on another.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - path: credentials.yaml
    target:
      kind: Deployment
