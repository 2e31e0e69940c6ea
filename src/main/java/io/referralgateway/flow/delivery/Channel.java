package io.referralgateway.flow.delivery;

import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryLane;
import java.net.URI;
import java.util.Arrays;
import java.util.Collections;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** How a delivery travels. Each has a route template of its name in routes/. */
public enum Channel {
  MLLP,
  FOLDER,
  JMS,
  SITE_ROUTE,
  FHIR_MESSAGE,
  FHIR_TRANSACTION,
  FHIR_HOSTED,
  DIRECT,
  INBOX,
  WEBHOOK,
  EMAIL;

  /** The channels that a partner's configuration opens. */
  public static Set<Channel> allOf(Partner partner) {
    return Arrays.stream(Delivery.Kind.values())
        .flatMap(
            kind ->
                Arrays.stream(Format.values())
                    .flatMap(format -> of(partner, kind, format).stream()))
        .collect(Collectors.toSet());
  }

  /** Many MLLP listeners take only one connection at a time, and MDNs are to go in order. */
  public static boolean isSerial(Partner partner) {
    return !Collections.disjoint(allOf(partner), Set.of(MLLP, DIRECT));
  }

  /** A partner has a queue for its notices only while it is set to get them. */
  public static boolean hasConsumers(DeliveryLane lane, Partner partner) {
    return lane == DeliveryLane.CONTENT || allOf(partner).contains(lane == DeliveryLane.WEBHOOK ? WEBHOOK : EMAIL);
  }

  static Optional<Channel> of(Partner partner, Delivery.Kind kind, Format format) {
    return switch (kind) {
      case WEBHOOK ->
          partner.fhir().map(PartnerSettings.FhirLink::notifyUrl).map(address -> WEBHOOK);
      case EMAIL ->
          partner
              .fhir()
              .map(PartnerSettings.FhirLink::notifyEmail)
              .or(() -> Optional.ofNullable(partner.settings().inboxEmail()))
              .map(address -> EMAIL);
      case CONTENT, REPLY, RECEIPT -> of(partner, format);
    };
  }

  private static Optional<Channel> of(Partner partner, Format format) {
    boolean routed = partner.settings().deliverVia() != null;
    return switch (format) {
      case HL7V2 ->
          Optional.ofNullable(partner.settings().hl7v2())
              .flatMap(
                  link ->
                      routed
                          ? Optional.of(SITE_ROUTE)
                          : Optional.ofNullable(link.sendTo()).map(Channel::of));
      case FHIR -> partner.fhir().map(link -> routed ? SITE_ROUTE : of(link));
      case DIRECT -> partner.direct().map(link -> DIRECT);
      case INBOX -> Optional.of(INBOX).filter(unused -> partner.settings().inbox());
    };
  }

  private static Channel of(URI v2Address) {
    return switch (v2Address.getScheme()) {
      case "file" -> FOLDER;
      case "jms" -> JMS;
      default -> MLLP;
    };
  }

  private static Channel of(PartnerSettings.FhirLink link) {
    return switch (link.exchange()) {
      case MESSAGE -> FHIR_MESSAGE;
      case TRANSACTION -> FHIR_TRANSACTION;
      case HOSTED -> FHIR_HOSTED;
    };
  }

  /** The setting whose absence leaves a delivery without a channel. */
  static String setting(Delivery.Kind kind, Format format) {
    return switch (kind) {
      case WEBHOOK -> "fhir.notify-url";
      case EMAIL -> "fhir.notify-email";
      case CONTENT, REPLY, RECEIPT ->
          format == Format.HL7V2 ? "hl7v2.send-to" : format.name().toLowerCase(Locale.ROOT);
    };
  }

  public String template() {
    return "send-" + name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
