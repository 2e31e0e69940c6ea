package io.referralgateway.channel.hl7v2;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.referralgateway.channel.hl7v2.sftp.SftpFailures;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.PollRecorder;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.SftpLink;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.database.Node;
import io.referralgateway.text.BoundedInput;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.camel.CamelContext;
import org.apache.camel.Consumer;
import org.apache.camel.Endpoint;
import org.apache.camel.Exchange;
import org.apache.camel.InvalidPayloadException;
import org.apache.camel.component.file.GenericFile;
import org.apache.camel.component.file.GenericFileDefaultSorter;
import org.apache.camel.component.file.remote.SftpEndpoint;
import org.apache.camel.spi.ExceptionHandler;
import org.apache.camel.spi.PollingConsumerPollStrategy;
import org.apache.camel.support.SynchronizationAdapter;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads one partner's SFTP folder. A file is read once it has stayed the same for a while, by the
 * gateway's own clock, and is moved away only when its messages are on disk.
 */
public final class SftpInbox implements PollingConsumerPollStrategy, ExceptionHandler {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.transport.SftpInbox");
  private static final DateTimeFormatter STAMP =
      DateTimeFormatter.ofPattern("uuuuMMdd-HHmmss.SSS", Locale.ROOT).withZone(ZoneOffset.UTC);

  private final Partner partner;
  private final SftpLink link;
  private final Setup setup;
  private final Node node;
  private final PollRecorder outcomes;

  /**
   * Since when each file, by its name, size and time, has been as it is. Only the polling thread
   * uses these.
   */
  private Map<String, Instant> seenBefore = new HashMap<>();

  private Map<String, Instant> seenNow = new HashMap<>();
  private Instant due = Instant.MIN;
  private @Nullable Throwable failure;

  SftpInbox(Partner partner, Setup setup, Node node, PollRecorder outcomes) {
    this.partner = partner;
    this.link = requireNonNull(partner.settings().sftp());
    this.setup = setup;
    this.node = node;
    this.outcomes = outcomes;
  }

  SftpEndpoint steer(SftpEndpoint endpoint) {
    CamelContext camel = endpoint.getCamelContext();
    endpoint.setInitialDelay(0);
    endpoint.setDelay(Math.min(500, link.poll().toMillis()));
    endpoint.setPollStrategy(this);
    endpoint.setExceptionHandler(this);
    endpoint.setOnCompletionExceptionHandler(this);
    endpoint.setFilter(this::isSettled);
    endpoint.setSortBy(
        GenericFileDefaultSorter.sortByFileLanguage(
            camel,
            "file:modified",
            false,
            false,
            GenericFileDefaultSorter.sortByFileLanguage(camel, "file:name", false)));
    endpoint.setExcludeExt(WatchedFolder.UNFINISHED);
    endpoint.setMove("${variable.shelved}");
    return endpoint;
  }

  /** The routes of a partner's former settings stay for a while, and read nothing. */
  @Override
  public boolean begin(Consumer consumer, Endpoint endpoint) {
    if (!node.isOnDuty()
        || setup
            .directory()
            .byId(partner.id())
            .filter(present -> present.revision() == partner.revision())
            .isEmpty()
        || (!outcomes.takeRequest(partner.id()) && Instant.now().isBefore(due))) {
      return false;
    }
    due = Instant.now().plus(link.poll());
    seenNow = new HashMap<>();
    failure = null;
    return true;
  }

  private boolean isSettled(GenericFile<?> file) {
    String state = file.getFileName() + " " + file.getFileLength() + " " + file.getLastModified();
    Instant settled =
        seenNow
            .computeIfAbsent(state, unused -> seenBefore.getOrDefault(state, Instant.now()))
            .plus(link.settle());
    if (settled.isAfter(Instant.now())) {
      due = Collections.min(List.of(due, settled));
      return false;
    }
    return true;
  }

  public V2Input read(Exchange exchange) throws IOException, InvalidPayloadException {
    // Camel gives a route's failure to no handler of the endpoint.
    exchange
        .getExchangeExtension()
        .addOnCompletion(
            new SynchronizationAdapter() {
              @Override
              public void onFailure(Exchange failed) {
                failure = failed.getException();
              }
            });
    exchange.setVariable("name", exchange.getIn().getHeader(Exchange.FILE_NAME_ONLY));
    return V2Input.of(
        BoundedInput.read(
            exchange.getIn().getMandatoryBody(InputStream.class),
            setup.settings().maxMessageBytes()),
        partner);
  }

  /**
   * Says where the file is to go, and gives the causes of any refusals. If the gateway could not
   * store it, this fails, and the file stays.
   */
  public String shelve(Exchange exchange) {
    List<String> causes =
        WatchedFolder.causes(requireNonNull(exchange.getIn().getBody(V2BatchResult.class)));
    // The time keeps a file from replacing an earlier one of its name.
    exchange.setVariable(
        "shelved",
        (causes.isEmpty() ? "done/" : "failed/")
            + STAMP.format(Instant.now())
            + "-"
            + String.valueOf(exchange.getVariable("name"))
                .replaceAll("[^\\p{L}\\p{N}._ -]|\\.{2,}", "_"));
    return causes.stream().map(cause -> cause + "\n").collect(joining());
  }

  @Override
  public void commit(Consumer consumer, Endpoint endpoint, int files) {
    seenBefore = seenNow;
    if (failure == null) {
      outcomes.succeeded(partner.id());
    } else {
      failed(failure);
    }
  }

  @Override
  public boolean rollback(Consumer consumer, Endpoint endpoint, int tries, Exception cause) {
    failed(cause);
    return false;
  }

  private void failed(Throwable cause) {
    String reason =
        cause instanceof Refusal refusal
            ? refusal.text()
            : String.valueOf(
                SftpFailures.of(cause, setup.settings().wayTo(partner.sftpInbox().orElseThrow()))
                    .getMessage());
    LOG.warn("Polling {} failed, and will be repeated: {}", partner.id(), reason);
    outcomes.failed(partner.id(), reason);
  }

  @Override
  public void handleException(Throwable cause) {
    failure = cause;
  }

  @Override
  public void handleException(@Nullable String message, Throwable cause) {
    failure = cause;
  }

  @Override
  public void handleException(
      @Nullable String message, @Nullable Exchange exchange, Throwable cause) {
    failure = cause;
  }
}
