package io.referralgateway.channel.hl7v2;

import io.referralgateway.channel.StoredMessageReader;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.DeferredFailure;
import io.referralgateway.flow.intake.Submission;
import io.referralgateway.format.hl7v2.Acknowledgement;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.V2Sender;
import io.referralgateway.format.hl7v2.read.V2Reader;
import io.referralgateway.partner.Caller;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.message.StoredMessage;
import io.referralgateway.text.MediaTypes;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Identifies the sender of an HL7 v2 message and reads it. */
@Component("v2Receiver")
public final class V2Receiver implements StoredMessageReader {
  private final Setup setup;
  private final DeliveryStore deliveries;

  V2Receiver(Setup setup, DeliveryStore deliveries) {
    this.deliveries = deliveries;
    this.setup = setup;
  }

  public Submission read(V2Input input) {
    return readFor(input, null);
  }

  @Override
  public Optional<Submission> readStored(StoredMessage message, @Nullable Referral chosen) {
    if (message.format() != Format.HL7V2) {
      return Optional.empty();
    }
    Partner named =
        message.origin().equals(V2Input.NAMED) ? message.senderIn(setup.directory()) : null;
    return Optional.of(readFor(V2Input.stored(message.body(), message.origin(), named), chosen));
  }

  private Submission readFor(V2Input input, @Nullable Referral chosen) {
    byte[] bytes = input.body().array();
    Supplier<V2Message> parsed = DeferredFailure.of(() -> parse(input));
    V2Message header;
    String identity;
    try {
      header = parsed.get();
      identity =
          Er7Codec.encode(header); // The same whichever line ends or character set a resend has.
    } catch (RuntimeException unreadable) {
      header = V2ByteCodec.header(bytes).orElse(null);
      identity = Digest.of(bytes);
    }
    Optional<Partner> named =
        Optional.ofNullable(header).flatMap(message -> V2Sender.of(message, setup.directory()));
    Caller caller = input.caller();
    Optional<Partner> sender = senderOf(input, named);
    Remarks remarks = new Remarks();
    Supplier<ReferralEvent> event =
        DeferredFailure.of(
            () -> {
              V2Message message = parsed.get();
              if (caller != null && named.isPresent() && sender.isEmpty()) {
                throw new Refusal(
                    Refusal.Kind.UNTRUSTED,
                    "MSH-4",
                    "this facility may not send from "
                        + caller.words()
                        + "; see its hl7v2.allow-from and hl7v2.client-certificate");
              }
              Partner known =
                  sender
                      .filter(partner -> partner.settings().hl7v2() != null)
                      .orElseThrow(
                          () ->
                              new Refusal(
                                      Refusal.Kind.UNKNOWN_SENDER,
                                      "MSH-4",
                                      input.partner() != null
                                          ? input.partner().key("hl7v2") + " is not set"
                                          : "no partner has \"%s\" as its hl7v2.facility"
                                              .formatted(message.header().get(4)))
                                  .about(V2Reader.subjectOf(message)));
              if (input.referralId() == null
                  && named.filter(other -> !other.id().equals(known.id())).isPresent()) {
                throw new Refusal(
                    Refusal.Kind.UNKNOWN_SENDER,
                    "MSH-4",
                    "this came from %s, and names another partner's facility"
                        .formatted(known.id()));
              }
              ReferralEvent stated =
                  V2Reader.event(
                      message,
                      known,
                      setup.mappings().forPartner(known.id()),
                      input.referralId() != null ? input.referralId() : answeredBy(message, known),
                      remarks);
              return chosen == null ? stated : stated.about(chosen);
            });
    IncomingMessage incoming =
        IncomingMessage.now(
            sender.map(Partner::id).orElse(""), Format.HL7V2, input.origin(), identity, bytes);
    return new V2Submission(
        setup,
        header == null ? incoming.knownAs(input.fileName()) : incoming,
        header,
        event,
        remarks,
        input);
  }

  /** An ORR needs no PID, since its MSA names the message that it answers. */
  private @Nullable String answeredBy(V2Message message, Partner sender) {
    return message.type() != MessageType.ORR || !message.all("PID").isEmpty()
        ? null
        : deliveries
            .byMessageId(sender.id(), Acknowledgement.of(message).controlId())
            .map(Delivery::referralId)
            .orElse(null);
  }

  /** Empty where {@link #read} would refuse the message for who has sent it. */
  Optional<Partner> provedSender(V2Input input, V2Message message) {
    Optional<Partner> named = V2Sender.of(message, setup.directory());
    return senderOf(input, named)
        .filter(
            partner ->
                partner.settings().hl7v2() != null
                    && named.stream().allMatch(other -> other.id().equals(partner.id())));
  }

  /**
   * A sender that fails the address or certificate check counts as unknown. So it gets neither the
   * partner's earlier answer nor anything meant for that partner.
   */
  private static Optional<Partner> senderOf(V2Input input, Optional<Partner> named) {
    Caller caller = input.caller();
    return Optional.ofNullable(input.partner())
        .or(() -> named.filter(partner -> caller == null || caller.mayBe(partner)));
  }

  /** The acknowledgement of a message that is not stored. */
  Answer passedOver(V2Input input, V2Message message, Partner sender) {
    IncomingMessage incoming =
        new IncomingMessage(
            SortableIds.next(),
            Instant.now(),
            sender.id(),
            Format.HL7V2,
            "",
            "",
            "",
            input.body(),
            null);
    return new V2Submission(
            setup,
            incoming,
            message,
            () -> {
              throw new IllegalStateException("it is not read");
            },
            new Remarks(),
            input)
        .passedOver();
  }

  V2Message parse(V2Input input) {
    if (input.fault() != null) {
      throw input.fault();
    }
    Optional<String> scan = MediaTypes.ofScan(input.body().array());
    if (scan.isPresent()) {
      throw new Refusal(
          Refusal.Kind.UNSTRUCTURED,
          "there is no HL7 message here, only a document ("
              + scan.get()
              + "), so it needs a person");
    }
    setup.settings().limits().structure().check(input.body().array());
    return V2ByteCodec.parse(
        input.body().array(),
        Optional.ofNullable(input.partner())
            .or(() -> V2Sender.of(input.body().array(), setup.directory())));
  }
}
