<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.springframework.boot</groupId>
    <artifactId>spring-boot-starter-parent</artifactId>
    <version>4.1.3</version>
    <relativePath/>
  </parent>

  <groupId>io.referralgateway</groupId>
  <artifactId>referral-gateway</artifactId>
  <version>0.1.0-SNAPSHOT</version>
  <name>Referral Gateway</name>
  <description>Carries referrals and their status between HL7 v2, Direct and FHIR.</description>

  <licenses>
    <license>
      <name>Apache-2.0</name>
      <url>https://www.apache.org/licenses/LICENSE-2.0</url>
    </license>
  </licenses>

  <properties>
    <java.version>17</java.version>
    <camel.version>4.22.3</camel.version>
    <camel-fhir.version>4.18.0</camel-fhir.version>
    <hapi-fhir.version>9.0.0</hapi-fhir.version>
    <hapi-v2.version>2.6.0</hapi-v2.version>
    <peer.tests.excluded>peer</peer.tests.excluded>
    <fault.tests.excluded>faults</fault.tests.excluded>
    <browser.tests.excluded>browser</browser.tests.excluded>
    <errorprone.args>-Xplugin:ErrorProne -XepDisableWarningsInGeneratedCode</errorprone.args>
  </properties>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>org.apache.camel.springboot</groupId>
        <artifactId>camel-spring-boot-bom</artifactId>
        <version>${camel.version}</version>
        <type>pom</type>
        <scope>import</scope>
      </dependency>
      <!-- camel-fhir is older than the rest of Camel and would pull these back with it. -->
      <dependency><groupId>org.apache.camel</groupId><artifactId>camel-api</artifactId><version>${camel.version}</version></dependency>
      <dependency><groupId>org.apache.camel</groupId><artifactId>camel-support</artifactId><version>${camel.version}</version></dependency>
      <dependency><groupId>org.apache.camel</groupId><artifactId>camel-util</artifactId><version>${camel.version}</version></dependency>
      <dependency><groupId>org.apache.camel</groupId><artifactId>camel-management-api</artifactId><version>${camel.version}</version></dependency>
      <!-- Pinned one by one, because hapi-fhir-bom also moves Spring. -->
      <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-base</artifactId><version>${hapi-fhir.version}</version></dependency>
      <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-client</artifactId><version>${hapi-fhir.version}</version></dependency>
      <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-structures-r4</artifactId><version>${hapi-fhir.version}</version></dependency>
      <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-structures-r5</artifactId><version>${hapi-fhir.version}</version></dependency>
      <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-caching-api</artifactId><version>${hapi-fhir.version}</version></dependency>
      <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-converter</artifactId><version>${hapi-fhir.version}</version></dependency>
    </dependencies>
  </dependencyManagement>

  <dependencies>
    <dependency><groupId>org.jspecify</groupId><artifactId>jspecify</artifactId></dependency>
    <dependency><groupId>info.picocli</groupId><artifactId>picocli</artifactId><version>4.7.7</version></dependency>
    <dependency><groupId>org.apache.commons</groupId><artifactId>commons-csv</artifactId><version>1.14.1</version></dependency>

    <!-- Spring Boot: web, security, health, database, broker -->
    <dependency><groupId>org.springframework.boot</groupId><artifactId>spring-boot-starter-webmvc</artifactId></dependency>
    <dependency><groupId>org.springframework.boot</groupId><artifactId>spring-boot-starter-security</artifactId></dependency>
    <dependency><groupId>org.springframework.security</groupId><artifactId>spring-security-oauth2-resource-server</artifactId></dependency>
    <dependency><groupId>org.springframework.security</groupId><artifactId>spring-security-oauth2-client</artifactId></dependency>
    <dependency><groupId>org.springframework.security</groupId><artifactId>spring-security-oauth2-jose</artifactId></dependency>
    <dependency><groupId>org.springframework</groupId><artifactId>spring-context-support</artifactId></dependency>
    <dependency><groupId>org.eclipse.angus</groupId><artifactId>jakarta.mail</artifactId></dependency>
    <dependency><groupId>org.springframework.boot</groupId><artifactId>spring-boot-starter-actuator</artifactId></dependency>
    <dependency><groupId>io.micrometer</groupId><artifactId>micrometer-registry-prometheus</artifactId></dependency>
    <dependency><groupId>org.springframework.boot</groupId><artifactId>spring-boot-starter-thymeleaf</artifactId></dependency>
    <dependency><groupId>org.springframework.boot</groupId><artifactId>spring-boot-starter-jdbc</artifactId></dependency>
    <dependency><groupId>org.flywaydb</groupId><artifactId>flyway-core</artifactId></dependency>
    <dependency><groupId>org.xerial</groupId><artifactId>sqlite-jdbc</artifactId></dependency>
    <dependency><groupId>org.springframework.boot</groupId><artifactId>spring-boot-starter-artemis</artifactId></dependency>
    <dependency><groupId>org.apache.artemis</groupId><artifactId>artemis-jakarta-server</artifactId></dependency>
    <dependency><groupId>org.messaginghub</groupId><artifactId>pooled-jms</artifactId></dependency>

    <!-- Camel -->
    <dependency><groupId>org.apache.camel.springboot</groupId><artifactId>camel-spring-boot-starter</artifactId></dependency>
    <dependency><groupId>org.apache.camel.springboot</groupId><artifactId>camel-hl7-starter</artifactId></dependency>
    <dependency><groupId>org.apache.camel.springboot</groupId><artifactId>camel-jms-starter</artifactId></dependency>
    <dependency><groupId>org.apache.camel.springboot</groupId><artifactId>camel-http-starter</artifactId></dependency>
    <dependency><groupId>org.apache.camel</groupId><artifactId>camel-netty</artifactId><version>${camel.version}</version></dependency>
    <dependency><groupId>org.apache.camel</groupId><artifactId>camel-yaml-dsl</artifactId><version>${camel.version}</version></dependency>
    <dependency>
      <groupId>org.apache.camel</groupId>
      <artifactId>camel-fhir</artifactId>
      <version>${camel-fhir.version}</version>
      <exclusions>
        <exclusion><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-structures-dstu2</artifactId></exclusion>
        <exclusion><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-structures-dstu2.1</artifactId></exclusion>
        <exclusion><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-structures-hl7org-dstu2</artifactId></exclusion>
        <exclusion><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-structures-dstu3</artifactId></exclusion>
      </exclusions>
    </dependency>

    <!-- HAPI -->
    <dependency><groupId>ca.uhn.hapi</groupId><artifactId>hapi-base</artifactId><version>${hapi-v2.version}</version></dependency>
    <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-structures-r4</artifactId></dependency>
    <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-client</artifactId></dependency>
    <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-server</artifactId><version>${hapi-fhir.version}</version></dependency>
    <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-validation</artifactId><version>${hapi-fhir.version}</version></dependency>
    <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-validation-resources-r4</artifactId><version>${hapi-fhir.version}</version></dependency>
    <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-caching-caffeine</artifactId><version>${hapi-fhir.version}</version></dependency>

    <!-- Direct -->
    <dependency><groupId>org.apache.camel</groupId><artifactId>camel-mail</artifactId><version>${camel.version}</version></dependency>
    <dependency><groupId>org.bouncycastle</groupId><artifactId>bcjmail-jdk18on</artifactId><version>1.87</version></dependency>
    <dependency><groupId>com.github.davidmoten</groupId><artifactId>subethasmtp</artifactId><version>7.2.2</version></dependency>
    <dependency><groupId>dnsjava</groupId><artifactId>dnsjava</artifactId><version>3.7.1</version></dependency>
    <dependency><groupId>org.apache.commons</groupId><artifactId>commons-compress</artifactId><version>1.28.0</version></dependency>
    <dependency><groupId>org.jsoup</groupId><artifactId>jsoup</artifactId><version>1.24.1</version></dependency>

    <!-- Tests -->
    <dependency><groupId>org.springframework.boot</groupId><artifactId>spring-boot-starter-test</artifactId><scope>test</scope></dependency>
    <dependency><groupId>org.apache.camel</groupId><artifactId>camel-test-spring-junit5</artifactId><version>${camel.version}</version><scope>test</scope></dependency>
    <dependency><groupId>com.icegreen</groupId><artifactId>greenmail</artifactId><version>2.1.13</version><scope>test</scope></dependency>
    <dependency><groupId>org.seleniumhq.selenium</groupId><artifactId>selenium-chrome-driver</artifactId><scope>test</scope></dependency>
    <dependency><groupId>net.jqwik</groupId><artifactId>jqwik</artifactId><version>1.9.3</version><scope>test</scope></dependency>
    <dependency><groupId>com.tngtech.archunit</groupId><artifactId>archunit-junit6</artifactId><version>1.5.1</version><scope>test</scope></dependency>
    <dependency><groupId>ca.uhn.hapi</groupId><artifactId>hapi-structures-v251</artifactId><version>${hapi-v2.version}</version><scope>test</scope></dependency>
  </dependencies>

  <build>
    <finalName>referral-gateway</finalName>
    <resources>
      <resource><directory>src/main/resources</directory></resource>
      <resource><directory>routes</directory><targetPath>routes</targetPath></resource>
      <resource><directory>mappings</directory><targetPath>mappings</targetPath></resource>
      <resource><directory>examples</directory><targetPath>examples</targetPath><includes><include>referral.hl7</include><include>360x-request.hl7</include><include>referral-note.xml</include></includes></resource>
    </resources>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <configuration>
          <showWarnings>true</showWarnings>
          <failOnWarning>true</failOnWarning>
          <annotationProcessorPaths>
            <path><groupId>com.google.errorprone</groupId><artifactId>error_prone_core</artifactId><version>2.42.0</version></path>
            <path><groupId>com.uber.nullaway</groupId><artifactId>nullaway</artifactId><version>0.14.4</version></path>
          </annotationProcessorPaths>
        </configuration>
        <executions>
          <execution>
            <id>default-compile</id>
            <configuration>
              <compilerArgs>
                <arg>-XDcompilePolicy=simple</arg>
                <arg>--should-stop=ifError=FLOW</arg>
                <arg>-Xlint:deprecation,unchecked,rawtypes</arg>
                <arg>${errorprone.args} -Xep:NullAway:ERROR -XepOpt:NullAway:AnnotatedPackages=io.referralgateway -XepOpt:NullAway:ExcludedFieldAnnotations=picocli.CommandLine.Spec,picocli.CommandLine.Parameters,picocli.CommandLine.Option,picocli.CommandLine.Mixin</arg>
              </compilerArgs>
            </configuration>
          </execution>
          <execution>
            <id>default-testCompile</id>
            <configuration>
              <compilerArgs>
                <arg>-XDcompilePolicy=simple</arg>
                <arg>--should-stop=ifError=FLOW</arg>
                <arg>${errorprone.args} -Xep:NullAway:OFF</arg>
              </compilerArgs>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <groupId>com.diffplug.spotless</groupId>
        <artifactId>spotless-maven-plugin</artifactId>
        <version>3.11.0</version>
        <configuration>
          <java>
            <includes><include>src/*/java/**/*.java</include><include>peers/*/src/**/*.java</include></includes>
            <googleJavaFormat><version>1.28.0</version><reflowLongStrings>true</reflowLongStrings></googleJavaFormat>
            <removeUnusedImports/>
          </java>
        </configuration>
        <executions>
          <execution><goals><goal>check</goal></goals></execution>
        </executions>
      </plugin>
      <plugin>
        <groupId>org.springframework.boot</groupId>
        <artifactId>spring-boot-maven-plugin</artifactId>
        <configuration>
          <mainClass>io.referralgateway.cli.Main</mainClass>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <argLine>-Xmx4g -XX:+UseParallelGC</argLine>
          <!-- The route tests share a gateway, so every machine runs them in one order. -->
          <runOrder>alphabetical</runOrder>
          <redirectTestOutputToFile>true</redirectTestOutputToFile>
        </configuration>
      </plugin>
      <plugin>
        <!-- Tests named *IT run the packaged jar as its user would. -->
        <artifactId>maven-failsafe-plugin</artifactId>
        <configuration>
          <excludedGroups>${peer.tests.excluded},${browser.tests.excluded},${fault.tests.excluded}</excludedGroups>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <!-- Adds the tests against other people's servers, which are built from peers/. -->
      <id>peers</id>
      <properties><peer.tests.excluded>none-excluded</peer.tests.excluded></properties>
    </profile>
    <profile>
      <!-- Adds the tests in headless Chromium. They need it and chromedriver on the PATH. -->
      <id>browser</id>
      <properties><browser.tests.excluded>none-excluded</browser.tests.excluded></properties>
    </profile>
    <profile>
      <!-- Adds the test that kills the jar while referrals flow. -->
      <id>faults</id>
      <properties><fault.tests.excluded>none-excluded</fault.tests.excluded></properties>
    </profile>
  </profiles>
</project>
