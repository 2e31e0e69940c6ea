package io.referralgateway.preview;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.config.Setup;
import io.referralgateway.fhir.validation.Validators;
import io.referralgateway.fhir.write.FhirOutput;
import io.referralgateway.hl7v2.Segment;
import io.referralgateway.hl7v2.V2Bytes;
import io.referralgateway.hl7v2.V2Message;
import io.referralgateway.hl7v2.V2Sender;
import io.referralgateway.hl7v2.read.RefReader;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Refusal;
import io.referralgateway.referral.Remarks;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.text.TextDecoder;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Translates one message with no database, so as if it were the first of its referral. */
public final class Preview {
  private final Setup setup;
  private final Validators validators;

  public Preview(Setup setup, Validators validators) {
    this.setup = setup;
    this.validators = validators;
  }

  /**
   * Reads, writes and validates. The same message always gives the same ids.
   *
   * @param from the sender; null to take it from the message
   */
  public FhirOutput translate(
      byte[] bytes, @Nullable Partner from, Partner recipient, Remarks remarks) {
    V2Message message = parse(bytes);
    Partner sender = from != null ? from : sender(message, remarks);
    if (sender.isConfigured() && recipient.isConfigured() && !sender.mayReferTo(recipient.id())) {
      remarks.add(
          "recipient",
          "the running gateway would not send this, since "
              + sender.key("refers-to")
              + " does not list "
              + recipient.id());
    }
    Referral referral =
        referral(
            new RefReader(message, sender, setup.mappings().forPartner(sender.id()), remarks),
            sender,
            recipient);
    return FhirOutput.of(
        referral,
        recipient,
        null,
        referral.publishedId("preview"),
        setup.settings().fhirBase().orElse(null),
        validators);
  }

  private V2Message parse(byte[] bytes) {
    if (bytes.length > setup.settings().maxMessageBytes()) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE,
          "the file is longer than the %d bytes of gateway.max-message-size"
              .formatted(setup.settings().maxMessageBytes()));
    }
    String text = TextDecoder.decode(bytes).text().stripLeading();
    if (text.startsWith("{")
        || (text.startsWith("<") && text.contains("\"http://hl7.org/fhir\""))) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_TYPE, "this is FHIR, and referrals are read only from HL7 v2");
    }
    return V2Bytes.parse(bytes);
  }

  private Partner sender(V2Message message, Remarks remarks) {
    return V2Sender.of(message, setup.directory())
        .orElseGet(
            () -> {
              if (!setup.directory().all().isEmpty()) {
                remarks.add(
                    "MSH-4",
                    "no partner has this facility, so the running gateway would refuse the message;"
                        + " --from names a partner");
              }
              Segment msh = message.header();
              return Partner.unconfiguredSender(
                  msh.get(4).isEmpty() ? msh.field(3).text(1) : msh.field(4).text(1));
            });
  }

  private static Referral referral(RefReader reader, Partner sender, Partner recipient) {
    ReferralEvent event = reader.event();
    Instant now = Instant.now();
    if (event instanceof ReferralEvent.Requested requested) {
      return open(requested.placerId(), requested.request(), sender, recipient, now);
    }
    if (event instanceof ReferralEvent.StatusAsked) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_EVENT,
          "MSH-9",
          "the gateway answers a status query itself, so a recipient gets nothing for it");
    }
    Referral referral =
        open(
            ((ReferralEvent.FromReferrer) event).placerId(),
            reader.request(),
            sender,
            recipient,
            now);
    return event instanceof ReferralEvent.CancellationAsked asked
        ? referral.moved(
            Step.Kind.CANCELLATION_ASKED, State.CANCEL_REQUESTED, asked.reason(), List.of(), now)
        : referral.changed(referral.request(), now);
  }

  private static Referral open(
      PlacerId placerId, Request request, Partner sender, Partner recipient, Instant now) {
    String id =
        UUID.nameUUIDFromBytes(
                Digest.of(sender.name(), placerId.value(), placerId.authority()).getBytes(UTF_8))
            .toString();
    return Referral.open(id, sender.id(), recipient.id(), placerId, request, now);
  }
}
