package io.referralgateway.preview;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.config.Setup;
import io.referralgateway.fhir.read.Parcel;
import io.referralgateway.fhir.read.RequestReader;
import io.referralgateway.fhir.write.Envelope;
import io.referralgateway.fhir.write.FhirOutput;
import io.referralgateway.fhir.write.ReferralWriter;
import io.referralgateway.hl7v2.Overlay;
import io.referralgateway.hl7v2.Segment;
import io.referralgateway.hl7v2.V2Batch;
import io.referralgateway.hl7v2.V2Bytes;
import io.referralgateway.hl7v2.V2Message;
import io.referralgateway.hl7v2.V2Sender;
import io.referralgateway.hl7v2.read.RefReader;
import io.referralgateway.hl7v2.write.RefWriter;
import io.referralgateway.mapping.CodeTables;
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
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Translates one message with no database and no network, so as if it were the first of its
 * referral.
 *
 * @param from the sender; null to take it from the message
 */
public record Preview(Setup setup, @Nullable Partner from, Partner recipient) {

  /** The messages in a file. */
  public List<byte[]> split(byte[] bytes) {
    if (bytes.length > setup.settings().maxMessageBytes()) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE,
          "the file is longer than the %d bytes of gateway.max-message-size"
              .formatted(setup.settings().maxMessageBytes()));
    }
    return V2Batch.of(bytes, setup.settings().limits().batchLength()).messages();
  }

  /** Reads, writes and validates. The same message always gives the same ids. */
  public Translation translate(byte[] bytes) {
    setup.settings().limits().structure().check(bytes);
    Remarks remarks = new Remarks();
    String text = TextDecoder.decode(bytes).text().strip();
    if (Fhir.looksLike(text)) {
      return write(fromFhir(text, senderOfFhir(), remarks), senderOfFhir(), remarks);
    }
    V2Message message = V2Bytes.parse(bytes);
    Partner sender = senderOf(message, remarks);
    return write(
        fromV2(message, sender, setup.mappings().forPartner(sender.id()), remarks),
        sender,
        remarks);
  }

  /** The translation's text without validation, for an {@link Explanation}'s many trials. */
  String draft(V2Message message, Partner sender, CodeTables tables) {
    Referral referral = fromV2(message, sender, tables, new Remarks());
    return recipient.receives() == Format.HL7V2
        ? asV2(referral, sender, new Remarks())
        : Fhir.json(ReferralWriter.unvalidated(referral, recipient, envelope(referral)));
  }

  Partner senderOfFhir() {
    return from != null ? from : Partner.unconfiguredSender("");
  }

  Partner senderOf(V2Message message, Remarks remarks) {
    return Optional.ofNullable(from)
        .or(() -> V2Sender.of(message, setup.directory()))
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

  private Referral fromV2(V2Message message, Partner sender, CodeTables tables, Remarks remarks) {
    RefReader reader = new RefReader(Overlay.inbound(message, tables), sender, tables, remarks);
    ReferralEvent event = reader.event();
    if (event instanceof ReferralEvent.Requested requested) {
      return open(requested.placerId(), requested.request(), sender);
    }
    if (event instanceof ReferralEvent.StatusAsked) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_EVENT,
          "MSH-9",
          "the gateway answers a status query itself, so a recipient gets nothing for it");
    }
    Referral referral =
        open(((ReferralEvent.FromReferrer) event).placerId(), reader.request(), sender);
    return event instanceof ReferralEvent.CancellationAsked asked
        ? referral.cancellationAsked(asked, Instant.now())
        : referral.changed(referral.request(), Instant.now());
  }

  private Referral fromFhir(String text, Partner sender, Remarks remarks) {
    RequestReader reader = new RequestReader(new Parcel(Fhir.parseOrRefuse(text)), sender, remarks);
    PlacerId placerId =
        reader.placerId().orElseGet(() -> new PlacerId(Digest.of(text).substring(0, 15), ""));
    Referral referral = open(placerId, reader.request(note -> false), sender);
    if (reader.opens()) {
      return referral;
    }
    return reader
        .cancellation(placerId, reader::patient)
        .map(asked -> referral.cancellationAsked(asked, Instant.now()))
        .orElseThrow(
            () ->
                new Refusal(
                    Refusal.Kind.INVALID_VALUE,
                    "Task.status",
                    "only a Task that is requested or cancelled goes to a recipient"));
  }

  private Referral open(PlacerId placerId, Request request, Partner sender) {
    String id =
        UUID.nameUUIDFromBytes(
                Digest.of(sender.id(), placerId.value(), placerId.authority()).getBytes(UTF_8))
            .toString();
    return Referral.open(id, sender.id(), recipient.id(), placerId, request, Instant.now());
  }

  private Translation write(Referral referral, Partner sender, Remarks remarks) {
    if (sender.isConfigured() && recipient.isConfigured() && !sender.mayReferTo(recipient.id())) {
      remarks.add(
          "recipient",
          "the running gateway would not send this, since "
              + sender.key("refers-to")
              + " does not list "
              + recipient.id());
    }
    if (recipient.settings().requiresConsent()
        && !referral.request().content().hasConsent(Instant.now())) {
      remarks.add(
          "consent",
          "the running gateway would hold this, since it has no consent in force and "
              + recipient.key("requires-consent")
              + " is set");
    }
    if (recipient.receives() == Format.HL7V2) {
      return new Translation(asV2(referral, sender, remarks), "hl7", List.of(), remarks.lines());
    }
    FhirOutput output =
        ReferralWriter.write(referral, recipient, null, envelope(referral), setup.validators());
    return new Translation(
        Fhir.prettyJson(output.bundle()) + "\n",
        "json",
        output.errors(),
        Stream.concat(remarks.lines().stream(), output.remarks().stream()).toList());
  }

  private String asV2(Referral referral, Partner sender, Remarks remarks) {
    CodeTables tables = setup.mappings().forPartner(recipient.id());
    V2Message ref =
        new RefWriter(referral, sender, recipient, tables, remarks)
            .write(referral.hasStep(Step.Kind.CHANGED), referral.publishedId("preview"));
    return V2Bytes.decode(V2Bytes.encode(Overlay.outbound(ref, tables))).text();
  }

  private Envelope envelope(Referral referral) {
    return new Envelope(
        referral.publishedId("preview"),
        referral.lastStep().at(),
        setup.settings().fhirBase().orElse(null));
  }
}
