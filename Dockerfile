# The first needs Maven and a JDK 17. The second needs only java, 17 or later, on its PATH.
ARG BUILD_IMAGE=docker.io/library/maven:3.9-eclipse-temurin-17
ARG RUNTIME_IMAGE=docker.io/library/eclipse-temurin:17-jre

FROM ${BUILD_IMAGE} AS build
WORKDIR /source
COPY pom.xml ./
COPY .mvn .mvn
COPY src/main src/main
RUN mvn --batch-mode --no-transfer-progress -Dmaven.test.skip=true package && chmod -R a+rX target/quarkus-app

FROM ${RUNTIME_IMAGE}
COPY --from=build /source/target/quarkus-app /app
# It writes nowhere but in /tmp.
USER 65532:65532
EXPOSE 9090
ENV TABLEWRIGHT_METRICS_ADDRESS=0.0.0.0:9090
# The compiler's options are those of the command line, and src/main/sh/tablewright explains them.
ENTRYPOINT ["java", "-XX:MaxRAMPercentage=60", "-XX:+ExitOnOutOfMemoryError", "-XX:+UseSerialGC", "-XX:CompileThresholdScaling=5", "-XX:CompileCommand=quiet", "-XX:CompileCommand=CompileThresholdScaling,com.sun.crypto.provider.*::*,0.02", "-jar", "/app/quarkus-run.jar"]
