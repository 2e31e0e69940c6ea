<configuration>
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder><pattern>%d{yyyy-MM-dd'T'HH:mm:ss.SSSXXX} %-5level %logger{0}: %msg%n</pattern></encoder>
  </appender>

  <logger name="io.referralgateway" level="INFO"/>

  <!-- These quote messages, requests or answers, which hold patient data. The gateway logs the same
       failures itself, without the content. -->
  <logger name="ca.uhn" level="OFF"/>
  <logger name="org.hl7" level="OFF"/>
  <logger name="org.apache.http" level="OFF"/>
  <logger name="org.apache.coyote" level="OFF"/>
  <logger name="org.apache.catalina.core.ContainerBase" level="OFF"/>
  <logger name="org.apache.tomcat.util.http" level="OFF"/>
  <logger name="org.springframework.security.oauth2.client" level="OFF"/>
  <logger name="org.thymeleaf" level="OFF"/>
  <logger name="org.apache.camel.processor.errorhandler" level="OFF"/>
  <logger name="org.apache.camel.component.file" level="OFF"/>
  <logger name="org.apache.camel.component.mail" level="OFF"/>
  <logger name="org.subethamail" level="OFF"/>
  <logger name="org.springframework.ws" level="OFF"/>
  <logger name="org.apache.fontbox" level="ERROR"/>
  <logger name="org.postgresql" level="OFF"/>
  <logger name="org.springframework.transaction" level="OFF"/>
  <logger name="org.apache.camel.component.netty" level="ERROR"/>
  <logger name="org.springframework.web" level="ERROR"/>

  <!-- The command reports a failed start in its own words. -->
  <logger name="org.springframework.boot.SpringApplication" level="OFF"/>
  <logger name="org.springframework.boot.diagnostics" level="OFF"/>

  <!-- It warns of each expired queue message and of the missing dead-letter queue, both intended. -->
  <logger name="org.apache.activemq" level="ERROR"/>

  <!-- It warns of every session that a broker's restart has closed. The route "wake-ups" logs the outage. -->
  <logger name="org.messaginghub" level="ERROR"/>

  <!-- It warns of each SFTP connection that fails, which the gateway logs with its cause. -->
  <logger name="org.apache.camel.support.task" level="ERROR"/>
  <!-- It advises against the short notation, which the routes use to stay readable. -->
  <logger name="org.apache.camel.dsl.yaml.common.YamlDeserializerBase" level="ERROR"/>

  <root level="WARN"><appender-ref ref="stderr"/></root>
</configuration>
