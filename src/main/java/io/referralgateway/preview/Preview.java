package io.referralgateway.preview;

import static java.nio.charset.StandardCharsets.UTF_8;

import ca.uhn.fhir.parser.DataFormatException;
import io.referralgateway.config.Setup;
import io.referralgateway.fhir.read.Parcel;
import io.referralgateway.fhir.read.RequestReader;
import io.referralgateway.fhir.write.Envelope;
import io.referralgateway.fhir.write.FhirOutput;
import io.referralgateway.fhir.write.ReferralWriter;
import io.referralgateway.hl7v2.Segment;
import io.referralgateway.hl7v2.V2Bytes;
import io.referralgateway.hl7v2.V2Message;
import io.referralgateway.hl7v2.V2Sender;
import io.referralgateway.hl7v2.read.RefReader;
import io.referralgateway.hl7v2.write.RefWriter;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Refusal;
import io.referralgateway.referral.Remarks;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.Step;
import io.referralgateway.text.TextDecoder;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/**
 * Translates one message with no database and no network, so as if it were the first of its
 * referral.
 */
public final class Preview {
  private final Setup setup;
  private final Partner recipient;
  private final Remarks remarks = new Remarks();
  private final Instant now = Instant.now();

  private Preview(Setup setup, Partner recipient) {
    this.setup = setup;
    this.recipient = recipient;
  }

  /**
   * Reads, writes and validates. The same message always gives the same ids.
   *
   * @param from the sender; null to take it from the message
   */
  public static Translation translate(
      byte[] bytes, @Nullable Partner from, Partner recipient, Setup setup) {
    if (bytes.length > setup.settings().maxMessageBytes()) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE,
          "the file is longer than the %d bytes of gateway.max-message-size"
              .formatted(setup.settings().maxMessageBytes()));
    }
    Preview preview = new Preview(setup, recipient);
    String text = TextDecoder.decode(bytes).text().strip();
    boolean isFhir =
        text.startsWith("{")
            || (text.startsWith("<")
                && text.matches("(?s).*xmlns(:\\w+)?=[\"']http://hl7.org/fhir[\"'].*"));
    return isFhir
        ? preview.fromFhir(text, from != null ? from : Partner.unconfiguredSender(""))
        : preview.fromV2(V2Bytes.parse(bytes), from);
  }

  private Translation fromV2(V2Message message, @Nullable Partner from) {
    Partner sender = from != null ? from : sender(message);
    RefReader reader =
        new RefReader(message, sender, setup.mappings().forPartner(sender.id()), remarks);
    ReferralEvent event = reader.event();
    if (event instanceof ReferralEvent.Requested requested) {
      return write(open(requested.placerId(), requested.request(), sender), sender);
    }
    if (event instanceof ReferralEvent.StatusAsked) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_EVENT,
          "MSH-9",
          "the gateway answers a status query itself, so a recipient gets nothing for it");
    }
    Referral referral =
        open(((ReferralEvent.FromReferrer) event).placerId(), reader.request(), sender);
    return write(
        event instanceof ReferralEvent.CancellationAsked asked
            ? referral.cancellationAsked(asked, now)
            : referral.changed(referral.request(), now),
        sender);
  }

  private Translation fromFhir(String text, Partner sender) {
    Resource root;
    try {
      root = Fhir.parseEither(text);
    } catch (DataFormatException e) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "not readable as FHIR: " + String.valueOf(e.getMessage()).replaceAll("HAPI-\\d+: ", ""));
    }
    RequestReader reader = new RequestReader(new Parcel(root), sender, remarks);
    PlacerId placerId =
        reader.placerId().orElseGet(() -> new PlacerId(Digest.of(text).substring(0, 15), ""));
    Referral referral = open(placerId, reader.request(note -> false), sender);
    if (reader.opens()) {
      return write(referral, sender);
    }
    return write(
        reader
            .cancellation(placerId, reader::patient)
            .map(asked -> referral.cancellationAsked(asked, now))
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.INVALID_VALUE,
                        "Task.status",
                        "only a Task that is requested or cancelled goes to a recipient")),
        sender);
  }

  private Partner sender(V2Message message) {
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

  private Referral open(PlacerId placerId, Request request, Partner sender) {
    String id =
        UUID.nameUUIDFromBytes(
                Digest.of(sender.id(), placerId.value(), placerId.authority()).getBytes(UTF_8))
            .toString();
    return Referral.open(id, sender.id(), recipient.id(), placerId, request, now);
  }

  private Translation write(Referral referral, Partner sender) {
    if (sender.isConfigured() && recipient.isConfigured() && !sender.mayReferTo(recipient.id())) {
      remarks.add(
          "recipient",
          "the running gateway would not send this, since "
              + sender.key("refers-to")
              + " does not list "
              + recipient.id());
    }
    if (recipient.settings().requiresConsent() && !referral.request().content().hasConsent(now)) {
      remarks.add(
          "consent",
          "the running gateway would hold this, since it has no consent in force and "
              + recipient.key("requires-consent")
              + " is set");
    }
    String id = referral.publishedId("preview");
    if (recipient.receives() == Format.HL7V2) {
      V2Message ref =
          new RefWriter(
                  referral, sender, recipient, setup.mappings().forPartner(recipient.id()), remarks)
              .write(referral.hasStep(Step.Kind.CHANGED), id);
      return new Translation(
          new String(V2Bytes.encode(ref), UTF_8), "hl7", List.of(), remarks.lines());
    }
    FhirOutput output =
        ReferralWriter.write(
            referral,
            recipient,
            null,
            new Envelope(id, now, setup.settings().fhirBase().orElse(null)),
            setup.validators());
    return new Translation(
        Fhir.prettyJson(output.bundle()) + "\n",
        "json",
        output.errors(),
        Stream.concat(remarks.lines().stream(), output.remarks().stream()).toList());
  }
}
