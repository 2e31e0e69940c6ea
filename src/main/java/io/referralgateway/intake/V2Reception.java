package io.referralgateway.intake;

import io.referralgateway.config.Setup;
import io.referralgateway.hl7v2.Er7;
import io.referralgateway.hl7v2.V2Bytes;
import io.referralgateway.hl7v2.V2Message;
import io.referralgateway.hl7v2.V2Sender;
import io.referralgateway.hl7v2.mllp.MllpFrame;
import io.referralgateway.hl7v2.read.RefReader;
import io.referralgateway.hl7v2.read.RriReader;
import io.referralgateway.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Refusal;
import io.referralgateway.referral.Remarks;
import io.referralgateway.store.Arrival;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Identifies the sender of an HL7 v2 message and reads it. */
@Component("v2Reception")
public final class V2Reception {
  private final Setup setup;

  V2Reception(Setup setup) {
    this.setup = setup;
  }

  public Submission read(MllpFrame frame) {
    return submission(frame, null);
  }

  /** The connection says who this is from and what it is about, whatever its header does. */
  public Submission readReply(V2Reply reply) {
    return submission(reply.frame(), reply);
  }

  private Submission submission(MllpFrame frame, @Nullable V2Reply reply) {
    Supplier<V2Message> parsed = Attempted.now(() -> parse(frame));
    V2Message header;
    String identity;
    try {
      header = parsed.get();
      identity = Er7.encode(header); // The same whichever line ends or character set a resend has.
    } catch (RuntimeException unreadable) {
      header = V2Bytes.header(frame.content()).orElse(null);
      identity = Digest.of(frame.content());
    }
    Optional<Partner> sender =
        reply != null
            ? Optional.of(reply.partner())
            : Optional.ofNullable(header)
                .flatMap(message -> V2Sender.of(message, setup.directory()));
    Remarks remarks = new Remarks();
    Supplier<ReferralEvent> event =
        Attempted.now(
            () -> event(parsed.get(), sender, reply == null ? null : reply.referralId(), remarks));
    Arrival arrival =
        Arrival.now(sender.map(Partner::id).orElse(""), Format.HL7V2, identity, frame.content());
    return new V2Submission(setup, arrival, header, event, remarks);
  }

  private V2Message parse(MllpFrame frame) {
    if (frame.isTooLarge()) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE,
          "the message is longer than the %d bytes of gateway.max-message-size"
              .formatted(setup.settings().maxMessageBytes()));
    }
    return V2Bytes.parse(frame.content());
  }

  private ReferralEvent event(
      V2Message message, Optional<Partner> sender, @Nullable String referralId, Remarks remarks) {
    Partner known =
        sender.orElseThrow(
            () ->
                new Refusal(
                    Refusal.Kind.UNKNOWN_SENDER,
                    "MSH-4",
                    "no partner has \"%s\" as its hl7v2.facility"
                        .formatted(message.header().get(4))));
    CodeTables tables = setup.mappings().forPartner(known.id());
    return message.type().equals("RRI")
        ? RriReader.read(message, known, tables, referralId, remarks)
        : new RefReader(message, known, tables, remarks).event();
  }
}
