# From the root of the checkout:
#   docker build -f k8s/image/Dockerfile -t auscult:0.1.0 .
#   docker build -f k8s/image/Dockerfile -t auscult-gpu:0.1.0 --build-arg DEVICE=gpu .
ARG DEVICE=cpu

FROM maven:3.9-eclipse-temurin-17 AS build
ARG DEVICE
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/root/.m2 \
    mvn --batch-mode --no-transfer-progress -Dquick -Dmaven.test.skip \
        -Prelease $([ "$DEVICE" = cpu ] || echo -Pgpu) package \
 && mkdir /opt/auscult \
 && tar -xzf target/auscult-*.tar.gz -C /opt/auscult --strip-components=1

FROM ubuntu:22.04 AS cpu

# TensorFlow 2.18 is built for CUDA 12 and needs cuDNN 9.3 or later.
FROM nvidia/cuda:12.6.3-cudnn-runtime-ubuntu22.04 AS gpu
# TensorFlow compiles some kernels on first use, with ptxas and libdevice. DJL counts GPUs through
# "libcudart.so", a name that NVIDIA's runtime image leaves out.
RUN apt-get update \
 && apt-get install -y --no-install-recommends cuda-nvcc-12-6 \
 && rm -rf /var/lib/apt/lists/* \
 && ln -sf /usr/local/cuda/lib64/libcudart.so.12 /usr/lib/libcudart.so
ENV AUSCULT_DEVICE=gpu

FROM ${DEVICE}
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        openjdk-17-jre-headless tini \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --user-group --create-home --home-dir /var/lib/auscult auscult
COPY --from=build /opt/auscult /opt/auscult
ENV LANG=C.UTF-8 \
    AUSCULT_HOST=0.0.0.0 \
    AUSCULT_LOG_FORMAT=json \
    JAVA_OPTS="-XX:MaxRAMPercentage=50"
USER 10001:10001
WORKDIR /var/lib/auscult
EXPOSE 8080
# tini reaps the embedded database's processes, where that is used.
ENTRYPOINT ["tini", "--", "/opt/auscult/auscult"]
CMD ["serve"]
