package io.referralgateway.web.console;

import com.google.common.collect.ListMultimap;
import com.google.common.collect.Multimaps;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.operations.MessageText;
import io.referralgateway.operations.Resending;
import io.referralgateway.partner.disclosure.Disclosure;
import io.referralgateway.referral.Referral;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryLog;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.text.Bytes;
import io.referralgateway.web.DisplayFormats;
import io.referralgateway.web.TimelineEntry;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.apache.commons.lang3.StringUtils;
import org.springframework.stereotype.Component;

/**
 * A referral's steps, each with the messages that came in for it and the deliveries that went out.
 */
@Component
public final class Timeline {
  /** The steps from {@code first} to {@code last}, of a history that has {@code steps}. */
  public record Part(List<Entry> entries, int first, int last, int steps) {
    /** The last step of the next page. */
    public int later() {
      return Math.min(steps, last + STEPS_ON_A_PAGE);
    }
  }

  /** One step. A sender that keeps asking for the state gives it many messages. */
  public record Entry(
      TimelineEntry step, List<Received> incoming, int moreIncoming, List<Sent> outgoing) {}

  /** {@code text} is empty for what is too large to show here. */
  public record Received(MessageSearch.Row message, String text) {}

  /** {@code text} is empty also while nothing has been written. */
  public record Sent(
      Delivery delivery,
      DeliveryLog.Notes notes,
      List<DeliveryLog.Try> tries,
      String text,
      boolean resendable) {
    public String what() {
      return switch (delivery.kind()) {
        case CONTENT -> delivery.resent() ? "Again to" : "To";
        case REPLY, RECEIPT -> "Answer to";
        case WEBHOOK, PATIENT -> "Notification to";
        case EMAIL -> "E-mail to";
      };
    }

    public boolean isBundle() {
      return delivery.kind() == Delivery.Kind.CONTENT && text.startsWith("{");
    }

    /** What the recipient did not get, and what its programme lacks. */
    public List<String> disclosure() {
      return notes.remarks().stream()
          .filter(Disclosure::isRemark)
          .map(StringUtils::capitalize)
          .toList();
    }

    public List<String> remarks() {
      return notes.remarks().stream().filter(line -> !Disclosure.isRemark(line)).toList();
    }

    public String standing() {
      return switch (delivery.status()) {
        case PENDING -> "waiting";
        case UNKNOWN -> "unconfirmed";
        case DELIVERED -> "delivered";
        case HELD -> "held";
        case SUPERSEDED -> "superseded";
        case DISMISSED -> "dismissed";
      };
    }
  }

  /** How many bytes of messages one page reads. What does not fit is a download. */
  private static final long BUDGET = 4_000_000;

  private static final int STEPS_ON_A_PAGE = 20;
  private static final int MESSAGES_OF_A_STEP = 20;

  private final Settings.Limits limits;
  private final MessageSearch search;
  private final MessageStore messages;
  private final DeliveryStore deliveries;
  private final DeliveryLog log;
  private final Resending resending;

  Timeline(
      Setup setup,
      MessageSearch search,
      MessageStore messages,
      DeliveryStore deliveries,
      DeliveryLog log,
      Resending resending) {
    this.resending = resending;
    this.limits = setup.settings().limits();
    this.search = search;
    this.messages = messages;
    this.deliveries = deliveries;
    this.log = log;
  }

  /** The steps up to that one, as many as a page has. */
  Part of(Referral referral, int until, DisplayFormats show) {
    int end = Math.max(1, Math.min(until, referral.history().size()));
    int start = Math.max(0, end - STEPS_ON_A_PAGE);
    ListMultimap<Integer, MessageSearch.Row> came =
        Multimaps.index(search.ofReferral(referral.id()), MessageSearch.Row::step);
    ListMultimap<Integer, Delivery> went =
        Multimaps.index(deliveries.ofReferral(referral.id()), Delivery::step);
    AtomicLong left = new AtomicLong(BUDGET);
    IntFunction<TimelineEntry> inWords = TimelineEntry.ofEach(referral, show);
    List<Entry> entries =
        referral.history().subList(start, end).stream()
            .map(
                step ->
                    new Entry(
                        inWords.apply(step.number()),
                        came.get(step.number()).stream()
                            .limit(MESSAGES_OF_A_STEP)
                            .map(
                                message ->
                                    new Received(
                                        message,
                                        text(
                                            left,
                                            message.size(),
                                            () -> messages.body(message.id()))))
                            .toList(),
                        Math.max(0, came.get(step.number()).size() - MESSAGES_OF_A_STEP),
                        went.get(step.number()).stream()
                            .map(delivery -> out(delivery, left))
                            .toList()))
            .toList();
    return new Part(entries, start + 1, end, referral.history().size());
  }

  private Sent out(Delivery delivery, AtomicLong left) {
    DeliveryLog.Notes notes = log.notes(delivery);
    return new Sent(
        delivery,
        notes,
        log.tries(delivery),
        text(left, notes.size(), () -> deliveries.payload(delivery.id())),
        resending.isPossible(delivery));
  }

  private String text(AtomicLong left, long size, Supplier<Optional<Bytes>> content) {
    if (size > left.get()) {
      return "";
    }
    left.addAndGet(-size);
    return content.get().map(bytes -> MessageText.of(bytes, limits)).orElse("");
  }
}
