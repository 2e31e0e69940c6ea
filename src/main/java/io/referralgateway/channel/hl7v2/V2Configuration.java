package io.referralgateway.channel.hl7v2;

import static java.util.Objects.requireNonNull;

import io.netty.channel.ChannelHandler;
import io.referralgateway.channel.hl7v2.mllp.ApplicationAckWait;
import io.referralgateway.channel.hl7v2.mllp.ConnectionLimit;
import io.referralgateway.channel.hl7v2.mllp.MllpDecoder;
import io.referralgateway.channel.hl7v2.mllp.MllpTls;
import io.referralgateway.channel.hl7v2.mllp.TlsEngines;
import io.referralgateway.config.Setup;
import io.referralgateway.store.database.Node;
import io.referralgateway.text.LargeMessageSemaphore;
import java.io.File;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.function.Supplier;
import javax.net.ssl.SSLEngine;
import org.apache.camel.AggregationStrategy;
import org.apache.camel.Consumer;
import org.apache.camel.Endpoint;
import org.apache.camel.component.file.GenericFileFilter;
import org.apache.camel.component.hl7.HL7MLLPNettyEncoderFactory;
import org.apache.camel.component.netty.ChannelHandlerFactory;
import org.apache.camel.component.netty.DefaultChannelHandlerFactory;
import org.apache.camel.processor.aggregate.GroupedBodyAggregationStrategy;
import org.apache.camel.spi.PollingConsumerPollStrategy;
import org.apache.camel.support.DefaultPollingConsumerPollStrategy;
import org.jspecify.annotations.Nullable;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The beans that routes/hl7v2.yaml refers to by name. */
@Configuration(proxyBeanMethods = false)
class V2Configuration {
  private static final Duration SECOND_ANSWER = Duration.ofSeconds(2);

  @Bean
  ChannelHandlerFactory mllpTls(Setup setup) {
    return tls(TlsEngines.forListener(setup));
  }

  @Bean
  ChannelHandlerFactory mllpDecoder(Setup setup, LargeMessageSemaphore largeMessages) {
    return perConnection(
        () ->
            new MllpDecoder(
                setup.settings().maxMessageBytes(),
                setup.settings().limits().stalledFrame(),
                largeMessages));
  }

  @Bean
  ChannelHandlerFactory mllpEncoder() {
    return new HL7MLLPNettyEncoderFactory();
  }

  @Bean
  ChannelHandlerFactory mllpSecondAnswer(Setup setup) {
    Duration patience =
        Collections.min(List.of(SECOND_ANSWER, setup.settings().delivery().timeout().dividedBy(2)));
    return perConnection(() -> new ApplicationAckWait(patience));
  }

  @Bean
  ChannelHandler mllpConnections(Setup setup) {
    return new ConnectionLimit(setup.settings().limits().connections());
  }

  @Bean
  AggregationStrategy commitResults() {
    return new GroupedBodyAggregationStrategy();
  }

  @Bean
  GenericFileFilter<File> settledFiles(Setup setup) {
    return file ->
        Instant.ofEpochMilli(file.getLastModified())
            .plus(requireNonNull(setup.settings().folder()).settle())
            .isBefore(Instant.now());
  }

  /** A folder is read by one node. */
  @Bean
  PollingConsumerPollStrategy onDuty(Node node) {
    return new DefaultPollingConsumerPollStrategy() {
      @Override
      public boolean begin(Consumer consumer, Endpoint endpoint) {
        return node.isOnDuty();
      }
    };
  }

  static ChannelHandlerFactory tls(Supplier<@Nullable SSLEngine> engines) {
    return perConnection(() -> new MllpTls(engines.get()));
  }

  static ChannelHandlerFactory perConnection(Supplier<ChannelHandler> handlers) {
    return new DefaultChannelHandlerFactory() {
      @Override
      public ChannelHandler newChannelHandler() {
        return handlers.get();
      }
    };
  }
}
