package io.referralgateway.server;

import static java.util.Objects.requireNonNull;

import io.netty.channel.ChannelHandler;
import io.referralgateway.config.ConfigurationFault;
import io.referralgateway.config.ListenAddress;
import io.referralgateway.config.Setup;
import io.referralgateway.hl7v2.mllp.MllpDecoder;
import io.referralgateway.partner.Directory;
import io.referralgateway.store.Database;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import org.apache.activemq.artemis.core.settings.impl.AddressSettings;
import org.apache.camel.component.hl7.HL7MLLPNettyEncoderFactory;
import org.apache.camel.component.netty.ChannelHandlerFactory;
import org.apache.camel.component.netty.DefaultChannelHandlerFactory;
import org.springframework.boot.artemis.autoconfigure.ArtemisConfigurationCustomizer;
import org.springframework.boot.web.server.ConfigurableWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The database, the broker and the listeners, set up from the gateway's own settings. */
@Configuration(proxyBeanMethods = false)
class Parts {
  private static final int JOURNAL_FLUSH_NANOS = 100_000;
  private static final int JOURNAL_FILE_BYTES = 2 * 1024 * 1024;
  private static final int GROUP_BUCKETS = 1024;

  @Bean
  Directory directory(Setup setup) {
    return setup.directory();
  }

  @Bean
  Database database(DataFolder folder) {
    return new Database(folder.path());
  }

  @Bean
  ArtemisConfigurationCustomizer broker(DataFolder folder) {
    Path home = folder.path().resolve("broker");
    return broker ->
        broker
            .setJournalDirectory(home.resolve("journal").toString())
            .setBindingsDirectory(home.resolve("bindings").toString())
            .setPagingDirectory(home.resolve("paging").toString())
            .setLargeMessagesDirectory(home.resolve("large").toString())
            .setJournalFileSize(JOURNAL_FILE_BYTES)
            .setJournalBufferTimeout_NIO(JOURNAL_FLUSH_NANOS)
            // By default a disk that is 90% full blocks every send, and with it every answer.
            .setMaxDiskUsage(-1)
            .setJMXManagementEnabled(false)
            // No expiry or dead-letter queue: the sweep replaces what is dropped. Buckets bound the
            // groups.
            .clearAddressSettings()
            .addAddressSetting(
                "#",
                new AddressSettings()
                    .setDefaultGroupBuckets(GROUP_BUCKETS)
                    .setAutoDeleteQueues(false)
                    .setAutoDeleteAddresses(false));
  }

  @Bean
  WebServerFactoryCustomizer<ConfigurableWebServerFactory> httpAddress(Setup setup) {
    return factory -> {
      ListenAddress listen = requireNonNull(setup.settings().http().listen());
      factory.setPort(listen.port());
      try {
        factory.setAddress(InetAddress.getAllByName(listen.host())[0]);
      } catch (UnknownHostException e) {
        throw new ConfigurationFault(
            "gateway.http.listen: the host " + listen.host() + " is not known");
      }
    };
  }

  @Bean
  ChannelHandlerFactory mllpDecoder(Setup setup) {
    return new DefaultChannelHandlerFactory() {
      @Override
      public ChannelHandler newChannelHandler() {
        return new MllpDecoder(setup.settings().maxMessageBytes());
      }
    };
  }

  @Bean
  ChannelHandlerFactory mllpEncoder() {
    return new HL7MLLPNettyEncoderFactory();
  }
}
