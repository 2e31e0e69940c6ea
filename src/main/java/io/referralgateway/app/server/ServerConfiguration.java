package io.referralgateway.app.server;

import io.referralgateway.config.OutboundProxy;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Keyring;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.directory.AdmissionStore;
import io.referralgateway.text.LargeMessageSemaphore;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** What all protocols share, set up from the gateway's own settings. */
@Configuration(proxyBeanMethods = false)
class ServerConfiguration {

  @Bean
  PartnerDirectory directory(Setup setup, AdmissionStore admissions) {
    setup.directory().follow(admissions);
    return setup.directory();
  }

  @Bean
  Database database(Setup setup, DataFolder claimed) {
    return Database.open(setup.settings());
  }

  @Bean
  Keyring keyring(Database database) {
    return database.keyring();
  }

  @Bean
  OutboundProxy outboundProxy(Setup setup) {
    return new OutboundProxy(setup.settings());
  }

  @Bean
  Node node(Database database) {
    return database.join();
  }

  @Bean
  LargeMessageSemaphore largeMessages(Setup setup) {
    return new LargeMessageSemaphore(setup.settings().limits().largeMessages());
  }
}
