# From the repository's root: docker build -f docker/Dockerfile -t queuecast:0.1.0 .
FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /src
COPY . .
RUN mvn --batch-mode --quiet -Dlauncher --projects agent --also-make package \
 && docker/layout agent/target/launcher /opt/queuecast

FROM eclipse-temurin:17-jre
COPY --from=build /opt/queuecast /opt/queuecast
USER 10001:10001
EXPOSE 9464
# Options in JAVA_OPTS come later, and so win.
ENV JDK_JAVA_OPTIONS=-XX:MaxRAMPercentage=70
ENTRYPOINT ["/opt/queuecast/bin/queuecast"]
CMD ["run", "/etc/queuecast/queuecast.yaml"]
