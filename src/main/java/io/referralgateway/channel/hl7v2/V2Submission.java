package io.referralgateway.channel.hl7v2;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.Submission;
import io.referralgateway.format.hl7v2.AckRequest;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.FieldRuleApplier;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.V2Reader;
import io.referralgateway.format.hl7v2.write.AckWriter;
import io.referralgateway.format.hl7v2.write.RriWriter;
import io.referralgateway.format.hl7v2.write.V2Writer;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.text.Bytes;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An HL7 v2 message in the intake. In original mode it gets the application's answer at once. In
 * enhanced mode it gets an accept acknowledgement at once and the application's answer as a
 * delivery, each only where it asks.
 */
final class V2Submission implements Submission {
  private static final Answer NONE = new Answer(0, new Bytes(new byte[0]));

  private final Setup setup;
  private final IncomingMessage incoming;
  private final @Nullable V2Message message;
  private final Supplier<ReferralEvent> event;
  private final Remarks remarks;
  private final @Nullable Partner sender;
  private final PartnerSettings.@Nullable V2Link link;
  private final AckRequest asked;
  private final boolean overMllp;
  private final V2Input.@Nullable Order order;

  V2Submission(
      Setup setup,
      IncomingMessage incoming,
      @Nullable V2Message message,
      Supplier<ReferralEvent> event,
      Remarks remarks,
      V2Input input) {
    this.overMllp = input.caller() != null;
    this.order = input.order();
    this.setup = setup;
    this.incoming = incoming;
    this.message = message;
    this.event = event;
    this.remarks = remarks;
    this.sender = setup.directory().byId(incoming.partner()).orElse(null);
    this.link = sender == null ? null : sender.settings().hl7v2();
    AckRequest stated =
        message == null || (link != null && link.ignoreAckMode())
            ? AckRequest.ORIGINAL
            : AckRequest.of(message);
    boolean isAck = message != null && message.type() == MessageType.ACK;
    // The answer to a message of the gateway's gets none itself.
    // An acknowledgement is never acknowledged by the application, or the two sides would not stop.
    this.asked =
        input.referralId() != null
            ? new AckRequest("NE", "NE")
            : isAck ? new AckRequest(stated.accept(), "NE") : stated;
  }

  @Override
  public IncomingMessage incoming() {
    return incoming;
  }

  @Override
  public ReferralEvent event() {
    return event.get();
  }

  @Override
  public List<String> remarks() {
    return order == null
        ? remarks.lines()
        : Stream.concat(order.remarks().stream(), remarks.lines().stream()).toList();
  }

  /** The site's own folders and queues are trusted, and no sender there could be told. */
  @Override
  public boolean isFromStranger() {
    return sender == null && overMllp;
  }

  @Override
  public Answer taken(Referral referral) {
    return positive(referral);
  }

  @Override
  public Answer acknowledged() {
    return positive(null);
  }

  /** Nothing is stored of traffic that is passed over, so no answer can follow later. */
  Answer passedOver() {
    if (asked.wantsAccept(true)) {
      return positive(null);
    }
    return asked.isOriginal() || asked.wantsApplication(true)
        ? answer(AckWriter.accept(requireNonNull(message), "AA", incoming.id(), localTime()))
        : NONE;
  }

  private Answer positive(@Nullable Referral referral) {
    if (asked.wantsAccept(true)) {
      return answer(
          AckWriter.accept(
              requireNonNull(message),
              link != null && link.acceptWithAa() ? "AA" : "CA",
              incoming.id(),
              localTime()));
    }
    return answersInline(true) ? answer(response(referral, incoming.id())) : NONE;
  }

  @Override
  public Refusal withField(Refusal refusal) {
    return AckWriter.withField(order == null ? refusal : refusal.in(order.name()), message);
  }

  @Override
  public Answer refused(Refusal refusal) {
    boolean accept = asked.wantsAccept(false);
    return accept || answersInline(false)
        ? answer(
            AckWriter.refuse(
                message,
                refusal,
                accept && (link == null || !link.acceptWithAa()),
                incoming.id(),
                localTime()))
        : NONE;
  }

  @Override
  public Optional<Bytes> laterAnswer(@Nullable Referral referral, @Nullable Refusal refusal) {
    boolean taken = refusal == null;
    // After a CE or a CR the sender knows of the refusal, so no application acknowledgement
    // follows.
    if (sender == null
        || (order != null && !(taken ? order.answersIfTaken() : order.answersIfRefused()))
        || !wantsResponse(taken)
        || answersInline(taken)
        || (!taken && asked.wantsAccept(false))) {
      return Optional.empty();
    }
    String id = incoming.id() + "/later";
    V2Message response =
        refusal != null
            ? AckWriter.refuse(message, refusal, false, id, localTime())
            : response(referral, id);
    return Optional.of(
        answer(response.withHeader(response.header().with(15, "AL").with(16, "NE"))).body());
  }

  /** A query is answered whatever MSH-16 says: that is all that it is for. */
  private boolean wantsResponse(boolean taken) {
    return !asked.isOriginal()
        && (asked.wantsApplication(taken)
            || (taken && event.get() instanceof ReferralEvent.StatusAsked));
  }

  /** A sender with no address to call gets the application's answer on its own connection. */
  private boolean answersInline(boolean taken) {
    return asked.isOriginal()
        || (wantsResponse(taken)
            && !asked.wantsAccept(taken)
            && (sender == null || !sender.isReachableInV2()));
  }

  private V2Message response(@Nullable Referral referral, String id) {
    V2Message original = requireNonNull(message);
    boolean plain =
        link != null && link.answerWithAck() && !(event.get() instanceof ReferralEvent.StatusAsked);
    if (plain || referral == null || original.type() != MessageType.REF) {
      return AckWriter.accept(original, "AA", id, localTime());
    }
    CodeTables tables = setup.mappings().forPartner(incoming.partner());
    Referral known = V2Writer.asAskedInV2(referral, requireNonNull(sender), setup.mappings());
    String view = known.request().referrerView();
    // This runs in the transaction, which blocks other writes, so a request that has been parsed
    // already is used again.
    boolean atHand =
        event.get() instanceof ReferralEvent.Requested requested
            && requested.request().referrerView().equals(view);
    return new RriWriter(
            known,
            atHand ? V2Reader.ruled(original, tables) : Er7Codec.parse(view),
            setup.directory().recipientOf(referral).orElse(null),
            tables)
        .answer(original, id, localTime());
  }

  private ZonedDateTime localTime() {
    return incoming.at().atZone(sender == null ? ZoneOffset.UTC : sender.zone());
  }

  private Answer answer(V2Message reply) {
    return new Answer(
        0,
        new Bytes(
            V2ByteCodec.encode(
                FieldRuleApplier.outbound(reply, setup.mappings().forPartner(incoming.partner())),
                Optional.ofNullable(sender))));
  }
}
