<?xml version="1.0" encoding="UTF-8"?>
<!-- LinuxForHealth's v2 to FHIR converter, for the benchmark. Its libraries clash with the gateway's, so it has its own build and JVM. -->
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <groupId>io.referralgateway</groupId>
  <artifactId>converter-peer</artifactId>
  <version>1</version>

  <properties>
    <maven.compiler.release>17</maven.compiler.release>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
  </properties>

  <dependencies>
    <dependency><groupId>io.github.linuxforhealth</groupId><artifactId>hl7v2-fhir-converter</artifactId><version>1.0.19</version></dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin><artifactId>maven-compiler-plugin</artifactId><version>3.15.0</version></plugin>
    </plugins>
  </build>
</project>
