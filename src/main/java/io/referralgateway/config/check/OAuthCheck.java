package io.referralgateway.config.check;

import io.referralgateway.config.binding.ConfigProblems;
import io.referralgateway.config.keys.SigningKeys;
import io.referralgateway.partner.PartnerSettings;

/** Checks an {@code oauth} section, and the key that it names. */
final class OAuthCheck {
  private OAuthCheck() {}

  static void check(PartnerSettings.OAuth oauth, String key, ConfigProblems problems) {
    problems.require(oauth.tokenUrl() != null, key + ".token-url", "is missing");
    problems.require(
        oauth.tokenUrl() == null
            || SettingsCheck.isWebAddressWithQuery(oauth.tokenUrl().toString()),
        key + ".token-url",
        "must be an http or https URL without a password");
    problems.require(!oauth.clientId().isBlank(), key + ".client-id", "is missing");
    if (oauth.grant() == PartnerSettings.Grant.JWT_BEARER) {
      problems.require(
          oauth.privateKey() != null && oauth.clientSecret() == null,
          key + ".private-key",
          "the grant jwt-bearer needs this, and no client-secret");
    } else {
      problems.require(
          (oauth.clientSecret() == null) != (oauth.privateKey() == null),
          key + ".client-secret",
          "set either this or " + key.replaceFirst(".*\\.(\\w+\\.oauth)$", "$1") + ".private-key");
      problems.require(
          oauth.subject() == null, key + ".subject", "is only for the grant jwt-bearer");
    }
    if (oauth.privateKey() != null) {
      try {
        SigningKeys.read(oauth);
      } catch (IllegalArgumentException e) {
        problems.problem(key + ".private-key", String.valueOf(e.getMessage()));
      }
    }
  }
}
