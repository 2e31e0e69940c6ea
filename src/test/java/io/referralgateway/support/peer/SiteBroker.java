package io.referralgateway.support.peer;

import io.referralgateway.support.Hl7;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import org.apache.activemq.artemis.core.config.impl.ConfigurationImpl;
import org.apache.activemq.artemis.core.server.ActiveMQServer;
import org.apache.activemq.artemis.core.server.ActiveMQServers;
import org.apache.activemq.artemis.jms.client.ActiveMQConnectionFactory;
import org.springframework.jms.core.JmsTemplate;

/** A site's own broker, reached over TCP. */
public final class SiteBroker {
  public final int port = GatewayClient.freePort();
  public final JmsTemplate jms =
      new JmsTemplate(new ActiveMQConnectionFactory("tcp://127.0.0.1:" + port));

  private final ActiveMQServer server;

  public SiteBroker() {
    try {
      server =
          ActiveMQServers.newActiveMQServer(
              new ConfigurationImpl()
                  .setPersistenceEnabled(false)
                  .setSecurityEnabled(false)
                  .setJMXManagementEnabled(false)
                  .setMaxDiskUsage(-1)
                  .addAcceptorConfiguration("tcp", "tcp://127.0.0.1:" + port));
      server.start();
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
    jms.setReceiveTimeout(Waiting.PATIENCE.toMillis());
  }

  public Hl7 receive(String queue) {
    return new Hl7((String) jms.receiveAndConvert(queue));
  }

  public long depth(String queue) {
    return server.locateQueue(queue) == null ? 0 : server.locateQueue(queue).getMessageCount();
  }
}
