package io.referralgateway.channel.plain;

import static io.referralgateway.format.mapping.PlainField.CONSENT;
import static io.referralgateway.format.mapping.PlainField.LABELS;
import static io.referralgateway.format.mapping.PlainField.RECIPIENT;
import static java.util.stream.Collectors.joining;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.format.mapping.PlainField;
import io.referralgateway.format.plain.PlainMessage;
import io.referralgateway.format.plain.PlainWriter;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.RecipientFinder;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import tools.jackson.databind.JsonNode;

/**
 * Tells a sender where a request will not go as it stands: that it will be held, go elsewhere, or
 * go with less.
 */
record Prospects(Reading reading, Setup setup, DisclosureGate gate) {
  void remarkOn(Referral referral) {
    Partner recipient = setup.directory().recipientOf(referral).orElse(null);
    if (recipient == null) {
      reading.remarks().add("held", PlainViews.NO_RECIPIENT);
      return;
    }
    PlainMessage message = reading.message();
    if (message.has(RECIPIENT)
        && new RecipientFinder(setup.directory(), reading.sender())
            .fitting(message.all(RECIPIENT))
            .isEmpty()) {
      reading
          .remarks()
          .add(
              RECIPIENT.key(),
              "no partner has that name, so the referral goes to " + recipient.name());
    }
    if (recipient.receiving().requiresConsent() || message.has(CONSENT) || message.has(LABELS)) {
      try {
        gate.preview(referral);
      } catch (Refusal held) {
        reading
            .remarks()
            .add("held", "it does not go to " + recipient.name() + ", since " + held.text());
        return;
      }
    }
    if (recipient.receivesMinimum() && reading.input().staff() != null) {
      remarkOnWithheld(referral, recipient);
    }
  }

  private void remarkOnWithheld(Referral referral, Partner recipient) {
    JsonNode whole = written(referral, recipient);
    JsonNode given = written(setup.disclosureTo(recipient).of(referral, new Remarks()), recipient);
    String withheld =
        reading.message().values().keySet().stream()
            .filter(field -> !whole.at(field.pointer()).equals(given.at(field.pointer())))
            .map(PlainField::heading)
            .collect(joining(", "));
    if (!withheld.isEmpty()) {
      reading
          .remarks()
          .add(
              "withheld",
              recipient.name() + " gets only the minimum, and so not all of: " + withheld);
    }
  }

  private JsonNode written(Referral referral, Partner recipient) {
    return new PlainWriter(referral, recipient, "")
        .write(reading.sender(), recipient, new Remarks());
  }
}
