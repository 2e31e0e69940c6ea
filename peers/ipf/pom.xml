<?xml version="1.0" encoding="UTF-8"?>
<!-- IPF judges XDM packages for DirectPeersIT, and speaks XDR for XdrPeerIT. Its libraries clash with the gateway's, so it has its own build and JVM. -->
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <groupId>io.referralgateway</groupId>
  <artifactId>ipf-peer</artifactId>
  <version>1</version>

  <properties>
    <maven.compiler.release>17</maven.compiler.release>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
  </properties>

  <dependencies>
    <dependency><groupId>org.openehealth.ipf.commons</groupId><artifactId>ipf-commons-ihe-xds</artifactId><version>5.1.0</version></dependency>
    <dependency><groupId>org.apache.cxf</groupId><artifactId>cxf-rt-transports-http-jetty</artifactId><version>4.1.3</version></dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin><artifactId>maven-compiler-plugin</artifactId><version>3.15.0</version></plugin>
    </plugins>
  </build>
</project>
