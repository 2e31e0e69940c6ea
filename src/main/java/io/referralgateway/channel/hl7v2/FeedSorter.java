package io.referralgateway.channel.hl7v2;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.Correlator;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.flow.intake.PassedOverCounter;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.ReferralOrders;
import io.referralgateway.format.hl7v2.read.ScreeningReader;
import io.referralgateway.format.hl7v2.read.V2Reader;
import io.referralgateway.format.hl7v2.read.segment.ReferralNumber;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.RefusalStore;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;
import org.springframework.stereotype.Component;

/**
 * Decides what of a message is stored. Each order becomes a message of its own, and traffic that
 * concerns no referral is only counted.
 */
@Component
final class FeedSorter {
  private final Setup setup;
  private final V2Receiver receiver;
  private final Correlator correlator;
  private final RefusalStore refusals;
  private final PassedOverCounter counter;

  FeedSorter(
      Setup setup,
      V2Receiver receiver,
      Correlator correlator,
      RefusalStore refusals,
      PassedOverCounter counter) {
    this.setup = setup;
    this.receiver = receiver;
    this.correlator = correlator;
    this.refusals = refusals;
    this.counter = counter;
  }

  /** A message that cannot be read stays whole, to be refused. */
  SortedMessage sort(V2Input input) {
    if (input.fault() != null
        || V2ByteCodec.header(input.body().array())
            .filter(header -> header.type().isAlwaysForGateway())
            .isPresent()) {
      return SortedMessage.asItIs(input);
    }
    V2Message message;
    try {
      message = receiver.parse(input);
    } catch (RuntimeException unreadable) {
      return SortedMessage.asItIs(input);
    }
    try {
      return sort(input, message);
    } catch (Refusal refusal) {
      return SortedMessage.asItIs(input.with(input.body(), refusal));
    } catch (RuntimeException failure) {
      throw new NotStoredException(new Answer(503, Bytes.of("")), failure);
    }
  }

  private SortedMessage sort(V2Input input, V2Message message) {
    Optional<Partner> proved = receiver.provedSender(input, message);
    Partner sender = proved.orElseGet(() -> Partner.unconfiguredSender(""));
    CodeTables tables = setup.mappings().forPartner(sender.id());
    List<ReferralOrders.Part> all =
        new ReferralOrders(sender, tables).split(message, setup.settings().limits().batchLength());
    List<Integer> kept =
        IntStream.range(0, all.size())
            .filter(i -> proved.isEmpty() || concernsAReferral(all.get(i), sender, tables))
            .boxed()
            .toList();
    boolean hasReferral = all.stream().anyMatch(ReferralOrders.Part::isReferral);
    List<SortedMessage.Part> parts = new ArrayList<>();
    long bytes = 0;
    for (int place : all.size() > 1 ? kept : List.<Integer>of()) {
      ReferralOrders.Part part = all.get(place);
      Bytes body = new Bytes(V2ByteCodec.encode(part.message(), proved));
      bytes += body.array().length;
      if (bytes > setup.settings().maxMessageBytes()) {
        throw new Refusal(
            Refusal.Kind.TOO_LARGE,
            "its orders, each with what they share, are together longer than"
                + " gateway.max-message-size; send each in its own message");
      }
      String name = "order %d of %d".formatted(place + 1, all.size());
      parts.add(
          new SortedMessage.Part(
              body,
              name + " (each is taken or refused on its own)",
              Stream.concat(
                      Stream.of(
                          "ORC: this is "
                              + name
                              + " in its message, and is stored without the others"),
                      part.remarks().stream())
                  .toList(),
              hasReferral
                  && !part.isReferral()
                  && part.ruled().first("OBR").has(4)
                  && sender.referralOrders().isEmpty()));
    }
    IntStream.range(0, all.size())
        .filter(place -> !kept.contains(place))
        .forEach(place -> count(sender, all.get(place).ruled()));
    if (kept.isEmpty()) {
      return SortedMessage.passedOver(input, receiver.passedOver(input, message, sender));
    }
    return all.size() == 1 ? SortedMessage.asItIs(input) : SortedMessage.cut(input, parts);
  }

  private boolean concernsAReferral(ReferralOrders.Part part, Partner sender, CodeTables tables) {
    V2Message message = part.ruled();
    Optional<Patient> record = V2Reader.updatedRecord(message, sender, tables);
    if (record.isPresent()) {
      return !correlator.openWithRecord(sender.id(), record.get()).isEmpty();
    }
    return sender.referralOrders().isEmpty()
        || part.isReferral()
        || message.type().isAlwaysForGateway()
        || V2Reader.isMerge(message)
        || ScreeningReader.reads(message, sender)
        || V2Reader.isOnlyAnAck(message)
        || (!part.besideReferral() && isKnown(message.referralNumber(), sender));
  }

  /**
   * A referral that was refused counts too, or it could be processed again after its cancellation.
   */
  private boolean isKnown(Field number, Partner sender) {
    PlacerId id = new ReferralNumber(number, false).placerId();
    return !id.value().isEmpty()
        && (!correlator.sentBy(sender.id(), id).isEmpty()
            || !correlator.receivedBy(sender.id(), id).isEmpty()
            || refusals.about(id.value()).stream()
                .anyMatch(refused -> refused.partner().equals(sender.id())));
  }

  private void count(Partner sender, V2Message message) {
    Field code =
        message.type() == MessageType.MDM
            ? message.first("TXA").field(2)
            : message.first("OBR").field(4);
    counter.count(
        sender.id(),
        Texts.join("^", message.typeCode(), message.trigger()),
        Texts.first(code.text(1), code.text(4)),
        Texts.first(code.text(2), code.text(5)));
  }
}
