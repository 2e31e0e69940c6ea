package io.referralgateway.app.server;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.StorageSettings;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.activemq.artemis.core.settings.impl.AddressSettings;
import org.springframework.boot.artemis.autoconfigure.ArtemisConfigurationCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.jms.support.destination.DestinationResolver;

/**
 * The broker that carries the tickets of deliveries: embedded, or that of {@code gateway.broker}.
 * It keeps them in memory, since the sweep finds each delivery in the database again.
 */
@Configuration(proxyBeanMethods = false)
class BrokerConfiguration {

  /**
   * The settings of each queue. Buckets limit the number of message groups, and a node that joins
   * gets its share of them.
   */
  private static final String QUEUE_SETTINGS = "?group-buckets=1024&group-rebalance=true";

  /** Spring Boot's settings for a broker that is not embedded. */
  static Map<String, Object> properties(StorageSettings.Broker broker) {
    Map<String, Object> properties = new HashMap<>();
    properties.put("spring.artemis.mode", "native");
    properties.put("spring.artemis.embedded.enabled", false);
    properties.put("spring.artemis.broker-url", broker.url());
    Optional.ofNullable(broker.username())
        .ifPresent(name -> properties.put("spring.artemis.user", name));
    Optional.ofNullable(broker.password())
        .ifPresent(secret -> properties.put("spring.artemis.password", secret.reveal()));
    return properties;
  }

  @Bean
  DestinationResolver deliveryQueues() {
    return (session, name, isTopic) -> requireNonNull(session).createQueue(name + QUEUE_SETTINGS);
  }

  @Bean
  ArtemisConfigurationCustomizer embeddedBroker(DataFolder folder) {
    return broker ->
        broker
            .setPagingDirectory(folder.path().resolve("broker/paging").toString())
            // By default a disk that is 90% full blocks every send.
            .setMaxDiskUsage(-1)
            .setJMXManagementEnabled(false)
            // No expiry or dead-letter queue: the sweep replaces what is dropped.
            .clearAddressSettings()
            .addAddressSetting(
                "#",
                new AddressSettings().setAutoDeleteQueues(false).setAutoDeleteAddresses(false));
  }
}
