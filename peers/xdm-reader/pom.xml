<?xml version="1.0" encoding="UTF-8"?>
<!-- IPF's reader and validator of XD metadata, for DirectPeersIT. Its libraries clash with the gateway's, so it has its own build and JVM. -->
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <groupId>io.referralgateway</groupId>
  <artifactId>xdm-reader-peer</artifactId>
  <version>1</version>

  <properties>
    <maven.compiler.release>17</maven.compiler.release>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
  </properties>

  <dependencies>
    <dependency><groupId>org.openehealth.ipf.commons</groupId><artifactId>ipf-commons-ihe-xds</artifactId><version>5.1.0</version></dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin><artifactId>maven-compiler-plugin</artifactId><version>3.15.0</version></plugin>
    </plugins>
  </build>
</project>
