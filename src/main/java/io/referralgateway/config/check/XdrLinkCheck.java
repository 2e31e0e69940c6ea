package io.referralgateway.config.check;

import io.referralgateway.config.binding.ConfigProblems;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import java.net.URI;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Checks the keys of a partner's {@code direct} section that bear on XDR. */
record XdrLinkCheck(
    Partner partner, DirectLink link, PartnerDirectory directory, ConfigProblems problems) {
  void run(boolean speaksXdr) {
    if (!speaksXdr) {
      problems.require(
          link.relay() == null
              && link.metadata() == DirectLink.Metadata.MINIMAL
              && link.facilityType() == null
              && link.practiceSetting() == null,
          partner.key("direct.via"),
          "relay, metadata, facility-type and practice-setting are only for xdr");
      return;
    }
    problems.require(
        link.certificates().isEmpty() && link.anchors().isEmpty(),
        partner.key("direct.via"),
        "certificates and anchors are for mail; XDR has ssl-bundle and client-certificate");
    URI address = link.sendTo();
    problems.require(
        address == null || SettingsCheck.isWebAddress(address),
        partner.key("direct.send-to"),
        "must be the https URL of its XDR service");
    if (address != null && "http".equals(address.getScheme())) {
      problems.warn(partner.key("direct.send-to"), "is not https, and XDR has no other protection");
    } else if (address == null
        && directory.all().stream()
            .flatMap(other -> other.direct().stream())
            .noneMatch(other -> partner.id().equals(other.relay()))) {
      problems.warn(
          partner.key("direct.send-to"),
          "is not set, so whatever is for this partner will be held");
    }
    Optional<Partner> caller =
        link.relay() == null ? Optional.of(partner) : directory.byId(link.relay());
    problems.require(
        caller.isPresent(),
        partner.key("direct.relay"),
        "there is no partner \"" + link.relay() + "\"");
    caller
        .filter(found -> !found.canCall())
        .ifPresent(
            found ->
                problems.warn(
                    found.key("client-certificate"),
                    "is not set, and neither is a token, so no XDR can come from " + partner.id()));
    checkCode("direct.facility-type", link.facilityType());
    checkCode("direct.practice-setting", link.practiceSetting());
  }

  private void checkCode(String key, @Nullable String code) {
    problems.require(
        code == null || code.matches("[0-2](\\.\\d+)+\\|[^|]+(\\|[^|]+)?"),
        partner.key(key),
        "must be written as OID|code, or as OID|code|words");
  }
}
