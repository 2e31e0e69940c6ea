package io.referralgateway.channel.hl7v2;

import io.netty.channel.ChannelHandler;
import io.referralgateway.channel.RouteFailureLog;
import io.referralgateway.channel.hl7v2.mllp.ConnectionLimit;
import io.referralgateway.channel.hl7v2.mllp.MllpDecoder;
import io.referralgateway.channel.hl7v2.mllp.MllpTls;
import io.referralgateway.config.Setup;
import io.referralgateway.store.database.Node;
import io.referralgateway.text.LargeMessageSemaphore;
import java.util.function.Supplier;
import org.apache.camel.Consumer;
import org.apache.camel.Endpoint;
import org.apache.camel.component.hl7.HL7MLLPNettyEncoderFactory;
import org.apache.camel.component.netty.ChannelHandlerFactory;
import org.apache.camel.component.netty.DefaultChannelHandlerFactory;
import org.apache.camel.spi.PollingConsumerPollStrategy;
import org.apache.camel.spi.RouteIdAware;
import org.apache.camel.support.DefaultPollingConsumerPollStrategy;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The beans that routes/hl7v2.yaml refers to by name. */
@Configuration(proxyBeanMethods = false)
class V2Configuration {
  @Bean
  ChannelHandlerFactory mllpTls(Setup setup) {
    return perConnection(() -> new MllpTls(setup));
  }

  @Bean
  ChannelHandlerFactory mllpDecoder(Setup setup, LargeMessageSemaphore largeMessages) {
    return perConnection(() -> new MllpDecoder(setup.settings(), largeMessages));
  }

  @Bean
  ChannelHandlerFactory mllpEncoder() {
    return new HL7MLLPNettyEncoderFactory();
  }

  @Bean
  ChannelHandler mllpConnections(Setup setup) {
    return new ConnectionLimit(setup.settings().limits().connections());
  }

  /**
   * A folder is read by one node. Camel's own log of a failed poll is off, since it names files.
   */
  @Bean
  PollingConsumerPollStrategy onDuty(Node node, RouteFailureLog failures) {
    return new DefaultPollingConsumerPollStrategy() {
      @Override
      public boolean begin(Consumer consumer, Endpoint endpoint) {
        return node.isOnDuty();
      }

      @Override
      public boolean rollback(Consumer consumer, Endpoint endpoint, int tries, Exception failure) {
        failures.log(String.valueOf(((RouteIdAware) consumer).getRouteId()), failure);
        return false;
      }
    };
  }

  private static ChannelHandlerFactory perConnection(Supplier<ChannelHandler> handlers) {
    return new DefaultChannelHandlerFactory() {
      @Override
      public ChannelHandler newChannelHandler() {
        return handlers.get();
      }
    };
  }
}
