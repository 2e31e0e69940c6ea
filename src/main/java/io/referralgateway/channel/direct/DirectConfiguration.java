package io.referralgateway.channel.direct;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.email.MailAccount;
import io.referralgateway.config.Setup;
import io.referralgateway.config.keys.EndpointKeys;
import io.referralgateway.flow.intake.RequestFingerprint;
import io.referralgateway.format.direct.payload.ReferrerMail;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Lazy;

/** The Direct beans that are built from classes of other packages. */
@Configuration(proxyBeanMethods = false)
class DirectConfiguration {
  /** A C-CDA that is mailed again is the same referral, whatever the mail's text says. */
  @Bean
  RequestFingerprint mailedDocuments() {
    return ReferrerMail::documentsOf;
  }

  /** Loaded when first needed, since a gateway may have no endpoint. */
  @Bean
  @Lazy
  EndpointKeys endpointKeys(Setup setup) {
    return new EndpointKeys(
        requireNonNull(setup.settings().direct().endpoint()),
        setup.settings().delivery().timeout());
  }

  /** Made when first needed, since a gateway may have no HISP. */
  @Bean
  @Lazy
  MailAccount hispAccount(Setup setup) {
    return MailAccount.of(requireNonNull(setup.settings().direct().hisp()), setup.settings());
  }
}
