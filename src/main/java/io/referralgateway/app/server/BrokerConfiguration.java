package io.referralgateway.app.server;

import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.StorageSettings;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.activemq.artemis.core.settings.impl.AddressSettings;
import org.springframework.boot.artemis.autoconfigure.ArtemisConfigurationCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/**
 * The broker that wakes the workers of every node: embedded, or that of {@code gateway.broker}. A
 * wake-up says nothing and stays in its memory, since the deliveries are in the database.
 */
@Configuration(proxyBeanMethods = false)
class BrokerConfiguration {
  private static final int JOURNAL_FLUSH_NANOS = 100_000;
  private static final int JOURNAL_FILE_BYTES = 2 * 1024 * 1024;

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
            // No expiry or dead-letter queue: nothing is lost with a wake-up.
            .clearAddressSettings()
            .addAddressSetting(
                "#", new AddressSettings().setAutoDeleteQueues(false).setAutoDeleteAddresses(false))
            // A journal may still have a queue for each partner, which nothing uses.
            .addAddressSetting(
                "deliveries.#",
                new AddressSettings().setAutoDeleteQueues(true).setAutoDeleteAddresses(true));
  }
}
