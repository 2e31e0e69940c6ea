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
    <start-class>io.referralgateway.app.cli.Main</start-class>
    <camel.version>4.22.3</camel.version>
    <camel-fhir.version>4.18.0</camel-fhir.version>
    <camel-jsonpath.version>4.18.0</camel-jsonpath.version>
    <hapi-fhir.version>9.0.0</hapi-fhir.version>
    <hapi-v2.version>2.6.0</hapi-v2.version>
    <forks>2</forks>
    <slow.tests.excluded>server,exhaustive</slow.tests.excluded>
    <!-- Each fork has ports of its own. To find Saxon unaided, Java would check the signature of its jar for each SOAP message. -->
    <test.options>-Xmx4g -Xms1g @serve.options -Dfork=${surefire.forkNumber} -Djavax.xml.transform.TransformerFactory=net.sf.saxon.TransformerFactoryImpl</test.options>
    <!-- Where no locale is set, Java cannot name a file that has an accent. -->
    <test.locale>C.UTF-8</test.locale>
    <peer.tests.excluded>peer</peer.tests.excluded>
    <long.tests.excluded>long-form</long.tests.excluded>
    <failOnSkip>false</failOnSkip>
    <mayLackShared>false</mayLackShared>
    <maven.test.skip>false</maven.test.skip>
    <maven.build.timestamp.format>yyyyMMdd-HHmmss</maven.build.timestamp.format>
    <skipped.tests>${project.build.directory}/skipped-${maven.build.timestamp}.txt</skipped.tests>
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
      <!-- camel-fhir and camel-jsonpath are older than the rest of Camel and would pull these back with it. -->
      <dependency><groupId>org.apache.camel</groupId><artifactId>camel-api</artifactId><version>${camel.version}</version></dependency>
      <dependency><groupId>org.apache.camel</groupId><artifactId>camel-support</artifactId><version>${camel.version}</version></dependency>
      <dependency><groupId>org.apache.camel</groupId><artifactId>camel-util</artifactId><version>${camel.version}</version></dependency>
      <dependency><groupId>org.apache.camel</groupId><artifactId>camel-file</artifactId><version>${camel.version}</version></dependency>
      <dependency><groupId>org.apache.camel</groupId><artifactId>camel-management-api</artifactId><version>${camel.version}</version></dependency>
      <!-- Pinned one by one, because hapi-fhir-bom also moves Spring. -->
      <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-base</artifactId><version>${hapi-fhir.version}</version></dependency>
      <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-client</artifactId><version>${hapi-fhir.version}</version></dependency>
      <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-structures-r4</artifactId><version>${hapi-fhir.version}</version></dependency>
      <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-structures-r5</artifactId><version>${hapi-fhir.version}</version></dependency>
      <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-caching-api</artifactId><version>${hapi-fhir.version}</version></dependency>
      <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-converter</artifactId><version>${hapi-fhir.version}</version></dependency>
      <dependency>
        <groupId>ca.uhn.hapi.fhir</groupId>
        <artifactId>org.hl7.fhir.utilities</artifactId>
        <version>6.10.3</version>
        <!-- XSLT for publishing, and the web client, which the validator must not use anyway. -->
        <exclusions>
          <exclusion><groupId>net.sf.saxon</groupId><artifactId>*</artifactId></exclusion>
          <exclusion><groupId>com.squareup.okhttp3</groupId><artifactId>*</artifactId></exclusion>
          <exclusion><groupId>com.squareup.okio</groupId><artifactId>*</artifactId></exclusion>
        </exclusions>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <dependencies>
    <dependency><groupId>org.jspecify</groupId><artifactId>jspecify</artifactId></dependency>
    <dependency><groupId>info.picocli</groupId><artifactId>picocli</artifactId><version>4.7.7</version></dependency>
    <dependency><groupId>org.apache.commons</groupId><artifactId>commons-csv</artifactId><version>1.14.1</version></dependency>
    <dependency><groupId>org.codehaus.guessencoding</groupId><artifactId>guessencoding</artifactId><version>1.4</version></dependency>
    <dependency><groupId>org.apache.tika</groupId><artifactId>tika-core</artifactId><version>3.3.3</version></dependency>
    <dependency><groupId>com.google.re2j</groupId><artifactId>re2j</artifactId><version>1.8</version></dependency>
    <dependency><groupId>com.flipkart.zjsonpatch</groupId><artifactId>zjsonpatch</artifactId><version>0.4.16</version></dependency>

    <!-- HAPI -->
    <dependency><groupId>ca.uhn.hapi</groupId><artifactId>hapi-base</artifactId><version>${hapi-v2.version}</version></dependency>
    <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-structures-r4</artifactId></dependency>
    <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-client</artifactId></dependency>
    <dependency>
      <groupId>ca.uhn.hapi.fhir</groupId>
      <artifactId>hapi-fhir-server</artifactId>
      <version>${hapi-fhir.version}</version>
      <!-- HAPI's own delivery of subscriptions. The gateway's go through its delivery queue. -->
      <exclusions>
        <exclusion><groupId>org.simplejavamail</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>org.springframework</groupId><artifactId>spring-messaging</artifactId></exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>ca.uhn.hapi.fhir</groupId>
      <artifactId>hapi-fhir-validation</artifactId>
      <version>${hapi-fhir.version}</version>
      <!-- Other versions of FHIR, and the tools that publish a guide. -->
      <exclusions>
        <exclusion><groupId>ca.uhn.hapi.fhir</groupId><artifactId>org.hl7.fhir.dstu2</artifactId></exclusion>
        <exclusion><groupId>ca.uhn.hapi.fhir</groupId><artifactId>org.hl7.fhir.dstu2016may</artifactId></exclusion>
        <exclusion><groupId>ca.uhn.hapi.fhir</groupId><artifactId>org.hl7.fhir.dstu3.support</artifactId></exclusion>
        <exclusion><groupId>ca.uhn.hapi.fhir</groupId><artifactId>org.hl7.fhir.r4b</artifactId></exclusion>
        <exclusion><groupId>ca.uhn.hapi.fhir</groupId><artifactId>org.hl7.fhir.model</artifactId></exclusion>
        <exclusion><groupId>net.sourceforge.plantuml</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>org.eclipse.jgit</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>ognl</groupId><artifactId>*</artifactId></exclusion>
      </exclusions>
    </dependency>
    <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-validation-resources-r4</artifactId><version>${hapi-fhir.version}</version></dependency>
    <dependency><groupId>ca.uhn.hapi.fhir</groupId><artifactId>hapi-fhir-caching-caffeine</artifactId><version>${hapi-fhir.version}</version></dependency>

    <!-- Spring Boot: web, security, health, database, broker -->
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-webmvc</artifactId>
      <exclusions>
        <exclusion><groupId>org.apache.tomcat.embed</groupId><artifactId>tomcat-embed-websocket</artifactId></exclusion>
      </exclusions>
    </dependency>
    <dependency><groupId>org.springframework.boot</groupId><artifactId>spring-boot-starter-security</artifactId></dependency>
    <dependency><groupId>org.springframework.security</groupId><artifactId>spring-security-oauth2-resource-server</artifactId></dependency>
    <dependency><groupId>org.springframework.security</groupId><artifactId>spring-security-oauth2-client</artifactId></dependency>
    <dependency><groupId>org.springframework.security</groupId><artifactId>spring-security-oauth2-jose</artifactId></dependency>
    <dependency><groupId>org.springframework</groupId><artifactId>spring-context-support</artifactId></dependency>
    <dependency><groupId>org.eclipse.angus</groupId><artifactId>jakarta.mail</artifactId></dependency>
    <dependency><groupId>org.springframework.boot</groupId><artifactId>spring-boot-starter-actuator</artifactId></dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-registry-prometheus</artifactId>
      <!-- Protocol Buffers. The text format follows. -->
      <exclusions>
        <exclusion><groupId>io.prometheus</groupId><artifactId>prometheus-metrics-exposition-formats</artifactId></exclusion>
      </exclusions>
    </dependency>
    <dependency><groupId>io.prometheus</groupId><artifactId>prometheus-metrics-exposition-textformats</artifactId></dependency>
    <dependency><groupId>org.springframework.boot</groupId><artifactId>spring-boot-starter-thymeleaf</artifactId></dependency>
    <dependency><groupId>org.springframework.session</groupId><artifactId>spring-session-jdbc</artifactId></dependency>
    <dependency><groupId>com.eatthepath</groupId><artifactId>java-otp</artifactId><version>0.4.0</version></dependency>
    <dependency><groupId>com.google.zxing</groupId><artifactId>core</artifactId><version>3.5.4</version></dependency>
    <dependency><groupId>org.springframework.boot</groupId><artifactId>spring-boot-starter-jdbc</artifactId></dependency>
    <dependency><groupId>org.flywaydb</groupId><artifactId>flyway-core</artifactId></dependency>
    <dependency><groupId>org.flywaydb</groupId><artifactId>flyway-database-postgresql</artifactId></dependency>
    <dependency><groupId>org.xerial</groupId><artifactId>sqlite-jdbc</artifactId></dependency>
    <dependency><groupId>org.apache.commons</groupId><artifactId>commons-dbcp2</artifactId></dependency>
    <dependency><groupId>org.postgresql</groupId><artifactId>postgresql</artifactId></dependency>
    <dependency><groupId>org.springframework.boot</groupId><artifactId>spring-boot-starter-artemis</artifactId></dependency>
    <dependency>
      <groupId>org.apache.artemis</groupId>
      <artifactId>artemis-jakarta-server</artifactId>
      <!-- Clustering and the JDBC store. -->
      <exclusions>
        <exclusion><groupId>org.jgroups</groupId><artifactId>*</artifactId></exclusion>
      </exclusions>
    </dependency>
    <dependency><groupId>org.messaginghub</groupId><artifactId>pooled-jms</artifactId></dependency>

    <!-- Camel -->
    <dependency><groupId>org.apache.camel.springboot</groupId><artifactId>camel-spring-boot-starter</artifactId></dependency>
    <dependency><groupId>org.apache.camel.springboot</groupId><artifactId>camel-hl7-starter</artifactId></dependency>
    <dependency><groupId>org.apache.camel.springboot</groupId><artifactId>camel-jms-starter</artifactId></dependency>
    <dependency><groupId>org.apache.camel.springboot</groupId><artifactId>camel-http-starter</artifactId></dependency>
    <dependency><groupId>org.apache.camel</groupId><artifactId>camel-netty</artifactId><version>${camel.version}</version></dependency>
    <dependency><groupId>io.netty</groupId><artifactId>netty-handler-proxy</artifactId></dependency>
    <dependency><groupId>org.apache.camel</groupId><artifactId>camel-ftp</artifactId><version>${camel.version}</version></dependency>
    <dependency><groupId>org.apache.camel</groupId><artifactId>camel-yaml-dsl</artifactId><version>${camel.version}</version></dependency>
    <!-- For a site's own routes -->
    <dependency><groupId>org.apache.camel</groupId><artifactId>camel-jackson</artifactId><version>${camel.version}</version></dependency>
    <dependency><groupId>org.apache.camel</groupId><artifactId>camel-jsonpath</artifactId><version>${camel-jsonpath.version}</version></dependency>
    <dependency><groupId>org.apache.camel</groupId><artifactId>camel-csv</artifactId><version>${camel.version}</version></dependency>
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

    <!-- Direct -->
    <dependency>
      <groupId>org.apache.camel</groupId>
      <artifactId>camel-mail</artifactId>
      <version>${camel.version}</version>
      <!-- The same classes as jakarta.mail. -->
      <exclusions>
        <exclusion><groupId>org.eclipse.angus</groupId><artifactId>angus-mail</artifactId></exclusion>
      </exclusions>
    </dependency>
    <dependency><groupId>org.bouncycastle</groupId><artifactId>bcjmail-jdk18on</artifactId><version>1.87</version></dependency>
    <dependency><groupId>com.github.davidmoten</groupId><artifactId>subethasmtp</artifactId><version>7.2.2</version></dependency>
    <dependency><groupId>com.unboundid</groupId><artifactId>unboundid-ldapsdk</artifactId></dependency>
    <dependency><groupId>dnsjava</groupId><artifactId>dnsjava</artifactId><version>3.7.1</version></dependency>
    <dependency><groupId>org.apache.commons</groupId><artifactId>commons-compress</artifactId><version>1.28.0</version></dependency>
    <dependency><groupId>org.jsoup</groupId><artifactId>jsoup</artifactId><version>1.24.1</version></dependency>
    <!-- XDR, and reports as PDF -->
    <dependency><groupId>org.springframework.ws</groupId><artifactId>spring-ws-core</artifactId></dependency>
    <dependency><groupId>org.apache.pdfbox</groupId><artifactId>pdfbox</artifactId><version>3.0.8</version></dependency>

    <!-- Tests -->
    <dependency><groupId>com.google.crypto.tink</groupId><artifactId>tink</artifactId><version>1.24.0</version></dependency>
    <!-- It brings a StAX parser of its own. Coming last, that is not the one that others get. -->
    <dependency><groupId>org.dhatim</groupId><artifactId>fastexcel-reader</artifactId><version>0.20.2</version></dependency>
    <dependency><groupId>org.dhatim</groupId><artifactId>fastexcel</artifactId><version>0.20.2</version></dependency>
    <dependency><groupId>org.springframework.boot</groupId><artifactId>spring-boot-starter-test</artifactId><scope>test</scope></dependency>
    <dependency><groupId>org.apache.camel</groupId><artifactId>camel-test-spring-junit5</artifactId><version>${camel.version}</version><scope>test</scope></dependency>
    <dependency><groupId>com.icegreen</groupId><artifactId>greenmail</artifactId><version>2.1.13</version><scope>test</scope></dependency>
    <dependency><groupId>org.seleniumhq.selenium</groupId><artifactId>selenium-chrome-driver</artifactId><scope>test</scope></dependency>
    <dependency>
      <!-- Only for the axe.min.js in it. -->
      <groupId>com.deque.html.axe-core</groupId>
      <artifactId>selenium</artifactId>
      <version>4.10.1</version>
      <scope>test</scope>
      <exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions>
    </dependency>
    <dependency><groupId>org.junit.platform</groupId><artifactId>junit-platform-launcher</artifactId><scope>test</scope></dependency>
    <dependency><groupId>org.apache.sshd</groupId><artifactId>sshd-sftp</artifactId><version>2.20.1</version><scope>test</scope></dependency>
    <dependency><groupId>com.networknt</groupId><artifactId>json-schema-validator</artifactId><version>3.0.9</version><scope>test</scope></dependency>
    <dependency><groupId>net.jqwik</groupId><artifactId>jqwik</artifactId><version>1.9.3</version><scope>test</scope></dependency>
    <dependency><groupId>com.tngtech.archunit</groupId><artifactId>archunit-junit6</artifactId><version>1.5.1</version><scope>test</scope></dependency>
    <dependency><groupId>ca.uhn.hapi</groupId><artifactId>hapi-structures-v22</artifactId><version>${hapi-v2.version}</version><scope>test</scope></dependency>
    <dependency><groupId>ca.uhn.hapi</groupId><artifactId>hapi-structures-v23</artifactId><version>${hapi-v2.version}</version><scope>test</scope></dependency>
    <dependency><groupId>ca.uhn.hapi</groupId><artifactId>hapi-structures-v231</artifactId><version>${hapi-v2.version}</version><scope>test</scope></dependency>
    <dependency><groupId>com.standardwebhooks</groupId><artifactId>standardwebhooks</artifactId><version>1.3.0</version><scope>test</scope></dependency>
    <dependency><groupId>ca.uhn.hapi</groupId><artifactId>hapi-structures-v24</artifactId><version>${hapi-v2.version}</version><scope>test</scope></dependency>
    <dependency><groupId>ca.uhn.hapi</groupId><artifactId>hapi-structures-v25</artifactId><version>${hapi-v2.version}</version><scope>test</scope></dependency>
    <dependency><groupId>ca.uhn.hapi</groupId><artifactId>hapi-structures-v251</artifactId><version>${hapi-v2.version}</version><scope>test</scope></dependency>
  </dependencies>

  <build>
    <finalName>referral-gateway</finalName>
    <resources>
      <resource><directory>src/main/resources</directory></resource>
      <resource><directory>routes</directory><targetPath>routes</targetPath></resource>
      <resource><directory>mappings</directory><targetPath>mappings</targetPath></resource>
      <resource><directory>examples</directory><targetPath>examples</targetPath><includes><include>referral.hl7</include><include>360x-request.hl7</include><include>referral-note.xml</include><include>referral-bundle.json</include><include>smtp-sink.py</include></includes></resource>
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
        <!-- One flat jar starts faster than jars within a jar. Spring Boot's parent merges its own files and the services. -->
        <artifactId>maven-shade-plugin</artifactId>
        <configuration>
          <createDependencyReducedPom>false</createDependencyReducedPom>
          <filters combine.children="append">
            <filter>
              <!-- What is for build tools and editors, and the programs that come with the LDAP library. -->
              <artifact>*:*</artifact>
              <excludes>
                <exclude>**/module-info.class</exclude>
                <exclude>**/pom.xml</exclude>
                <exclude>META-INF/DEPENDENCIES</exclude>
                <exclude>META-INF/INDEX.LIST</exclude>
                <exclude>META-INF/jandex.idx</exclude>
                <exclude>META-INF/*spring-configuration-metadata.json</exclude>
                <exclude>META-INF/native-image/**</exclude>
                <exclude>source/*.po</exclude>
                <exclude>org/springframework/security/config/*.xsd</exclude>
                <exclude>org/springframework/security/config/*.rnc</exclude>
                <exclude>com/unboundid/ldap/sdk/examples/**</exclude>
                <exclude>com/unboundid/ldap/sdk/unboundidds/tools/**</exclude>
                <exclude>com/unboundid/ldap/sdk/unboundidds/logs/**</exclude>
                <exclude>com/unboundid/ldap/sdk/unboundidds/tasks/**</exclude>
              </excludes>
            </filter>
          </filters>
        </configuration>
        <executions>
          <execution>
            <id>default</id>
            <configuration>
              <transformers combine.children="append">
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer"><resource>META-INF/spring-autoconfigure-metadata.properties</resource></transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer"><resource>META-INF/mailcap</resource></transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer"><resource>META-INF/LICENSE</resource></transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer"><resource>META-INF/LICENSE.md</resource></transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer"><resource>META-INF/LICENSE.txt</resource></transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer"><resource>META-INF/NOTICE</resource></transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer"><resource>META-INF/NOTICE.md</resource></transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer"><resource>META-INF/NOTICE.txt</resource></transformer>
              </transformers>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <!-- For the test of two nodes. -->
            <id>standalone-broker</id>
            <phase>pre-integration-test</phase>
            <goals><goal>unpack</goal></goals>
            <configuration>
              <artifact>org.apache.activemq:apache-artemis:2.40.0:tar.gz:bin</artifact>
              <outputDirectory>${project.build.directory}</outputDirectory>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <!-- Spring Boot's parent sets it up to write META-INF/sbom/application.cdx.json into the jar. -->
        <groupId>org.cyclonedx</groupId>
        <artifactId>cyclonedx-maven-plugin</artifactId>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <!-- The quick tests end too soon to gain from the optimising compiler. -->
          <argLine>${test.options} -XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=200m</argLine>
          <forkCount>${forks}</forkCount>
          <runOrder>alphabetical</runOrder>
          <redirectTestOutputToFile>true</redirectTestOutputToFile>
          <environmentVariables><LC_ALL>${test.locale}</LC_ALL></environmentVariables>
          <systemPropertyVariables><skipped.tests>${skipped.tests}</skipped.tests><maven.home>${maven.home}</maven.home></systemPropertyVariables>
          <excludedGroups>${slow.tests.excluded}</excludedGroups>
        </configuration>
      </plugin>
      <plugin>
        <!-- The tests that start a server or the jar, or that try every sample or mutation. -->
        <artifactId>maven-failsafe-plugin</artifactId>
        <configuration>
          <argLine>${test.options}</argLine>
          <forkCount>${forks}</forkCount>
          <runOrder>alphabetical</runOrder>
          <redirectTestOutputToFile>true</redirectTestOutputToFile>
          <environmentVariables><LC_ALL>${test.locale}</LC_ALL></environmentVariables>
          <systemPropertyVariables><skipped.tests>${skipped.tests}</skipped.tests><maven.home>${maven.home}</maven.home></systemPropertyVariables>
          <includes><include>**/*Test.java</include><include>**/*IT.java</include></includes>
          <groups>server,exhaustive,jar</groups>
          <excludedGroups>${peer.tests.excluded},${long.tests.excluded}</excludedGroups>
        </configuration>
      </plugin>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <version>3.6.4</version>
        <configuration>
          <executable>${java.home}/bin/java</executable>
          <longClasspath>true</longClasspath>
        </configuration>
        <executions>
          <execution>
            <!-- Writes what the compiled checks need of FHIR's own definitions. -->
            <id>core-digest</id>
            <phase>process-classes</phase>
            <goals><goal>exec</goal></goals>
            <configuration>
              <arguments>
                <argument>-XX:TieredStopAtLevel=1</argument>
                <argument>-classpath</argument>
                <classpath/>
                <argument>io.referralgateway.format.fhir.validation.CoreDigestWriter</argument>
                <argument>${project.build.outputDirectory}</argument>
              </arguments>
            </configuration>
          </execution>
          <execution>
            <!-- The build's last lines name the tests that were skipped. -->
            <id>skipped-tests</id>
            <phase>verify</phase>
            <goals><goal>exec</goal></goals>
            <configuration>
              <skip>${maven.test.skip}</skip>
              <classpathScope>test</classpathScope>
              <arguments>
                <argument>-Dskipped.tests=${skipped.tests}</argument>
                <argument>-classpath</argument>
                <classpath/>
                <argument>io.referralgateway.support.SkippedTests</argument>
                <argument>${failOnSkip}</argument>
                <argument>${mayLackShared}</argument>
              </arguments>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <!-- "mvn test -Dtest=Name" runs that test, whatever its tags. -->
      <id>named-tests</id>
      <activation><property><name>test</name></property></activation>
      <properties>
        <slow.tests.excluded>none-excluded</slow.tests.excluded>
      </properties>
    </profile>
    <profile>
      <!-- Adds the tests against other people's servers, which are built from peers/. -->
      <id>peers</id>
      <properties><peer.tests.excluded>none-excluded</peer.tests.excluded></properties>
    </profile>
    <profile>
      <!-- The long form of the tests of faults. -->
      <id>long-form</id>
      <activation><property><name>faults.kills</name></property></activation>
      <properties><long.tests.excluded>none-excluded</long.tests.excluded></properties>
    </profile>
  </profiles>
</project>
