# Untried: this image has not been built or run.
#   docker build -t reprise . && docker run --gpus all -v "$PWD:/data" reprise devices --self-test
FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /source
COPY . .
RUN mvn -B -q package -Dmaven.test.skip=true \
  && mkdir /opt/reprise && tar -xzf target/reprise-*.tar.gz -C /opt/reprise --strip-components=1

FROM nvidia/cuda:12.6.3-runtime-ubuntu24.04
RUN apt-get update && apt-get install -y --no-install-recommends openjdk-17-jre-headless \
  && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/reprise /opt/reprise
WORKDIR /data
ENTRYPOINT ["/opt/reprise/bin/reprise"]
