# Build from the project's folder: docker build -f docker/Dockerfile -t referral-gateway .
FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /source
COPY . .
RUN mvn --batch-mode --quiet -Dmaven.test.skip=true package

FROM eclipse-temurin:17-jre
RUN useradd --system --uid 10001 --no-create-home gateway \
 && install -d -o gateway -m 700 /var/lib/referral-gateway
COPY --from=build /source/target/referral-gateway.jar /source/serve.options /opt/referral-gateway/
# The JVM starts sooner from an archive of the classes that the demo has loaded.
RUN java -Xshare:dump \
 && java -XX:+UseParallelGC -XX:ArchiveClassesAtExit=/opt/referral-gateway/classes.jsa -jar /opt/referral-gateway/referral-gateway.jar demo --once
USER 10001
WORKDIR /var/lib/referral-gateway
VOLUME /var/lib/referral-gateway
EXPOSE 8080 2575
ENTRYPOINT ["java", "@/opt/referral-gateway/serve.options", "-XX:SharedArchiveFile=/opt/referral-gateway/classes.jsa", "-XX:MaxRAMPercentage=65", "-jar", "/opt/referral-gateway/referral-gateway.jar"]
CMD ["serve", "--config", "/etc/referral-gateway/gateway.yml"]
