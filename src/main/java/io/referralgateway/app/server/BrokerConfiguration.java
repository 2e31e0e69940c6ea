package io.referralgateway.app.server;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.Setup;
import io.referralgateway.config.StorageSettings;
import jakarta.jms.Queue;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.activemq.artemis.core.settings.impl.AddressSettings;
import org.springframework.boot.artemis.autoconfigure.ArtemisConfigurationCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.jms.support.destination.DestinationResolver;

/**
 * The broker that carries the tickets of deliveries: embedded, or that of {@code gateway.broker}.
 * Tickets stay in its memory, since the sweep finds each delivery in the database again.
 */
@Configuration(proxyBeanMethods = false)
class BrokerConfiguration {
  private static final int JOURNAL_FLUSH_NANOS = 100_000;
  private static final int JOURNAL_FILE_BYTES = 2 * 1024 * 1024;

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

  /** A session would ask the broker about the queue for each ticket. */
  @Bean
  DestinationResolver deliveryQueues() {
    Map<String, Queue> known = new ConcurrentHashMap<>();
    return (session, name, isTopic) -> {
      Queue queue = known.get(name);
      if (queue == null) {
        queue = requireNonNull(session).createQueue(name + QUEUE_SETTINGS);
        known.put(name, queue);
      }
      return queue;
    };
  }

  /** It has a journal only for a site's own routes, whose messages may be nowhere else. */
  @Bean
  ArtemisConfigurationCustomizer embeddedBroker(DataFolder folder, Setup setup) {
    Path home = folder.path().resolve("broker");
    return broker ->
        broker
            .setPersistenceEnabled(setup.settings().routesDir() != null)
            .setJournalDirectory(home.resolve("journal").toString())
            .setBindingsDirectory(home.resolve("bindings").toString())
            .setPagingDirectory(home.resolve("paging").toString())
            .setLargeMessagesDirectory(home.resolve("large").toString())
            .setJournalFileSize(JOURNAL_FILE_BYTES)
            .setJournalBufferTimeout_NIO(JOURNAL_FLUSH_NANOS)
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
