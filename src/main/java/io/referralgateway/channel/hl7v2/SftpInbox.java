package io.referralgateway.channel.hl7v2;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Comparators;
import io.referralgateway.channel.PollOrder;
import io.referralgateway.channel.Polls;
import io.referralgateway.channel.hl7v2.sftp.SftpEndpoints;
import io.referralgateway.channel.hl7v2.sftp.SftpFailures;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.flow.intake.PollRecorder;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.SftpLink;
import io.referralgateway.text.BoundedInput;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.camel.CamelContext;
import org.apache.camel.Consumer;
import org.apache.camel.Endpoint;
import org.apache.camel.Exchange;
import org.apache.camel.InvalidPayloadException;
import org.apache.camel.ProducerTemplate;
import org.apache.camel.Variable;
import org.apache.camel.component.file.GenericFile;
import org.apache.camel.component.file.GenericFileDefaultSorter;
import org.apache.camel.component.file.remote.SftpEndpoint;
import org.apache.camel.spi.ExceptionHandler;
import org.apache.camel.spi.PollingConsumerPollStrategy;
import org.apache.camel.support.ScheduledPollConsumer;
import org.apache.camel.support.SynchronizationAdapter;
import org.apache.camel.support.service.ServiceHelper;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Reads one partner's SFTP folder. A file is read once it has stayed the same for a while, by the
 * gateway's own clock, and is moved away only when its messages are on disk.
 */
public final class SftpInbox implements Polls.Poll, PollingConsumerPollStrategy, ExceptionHandler {
  /** The route's steps, which pass each file to the inbox that has found it. */
  @Component("sftpSteps")
  public static final class Steps {
    public V2Input read(@Variable("inbox") SftpInbox inbox, Exchange file)
        throws IOException, InvalidPayloadException {
      return inbox.read(file);
    }

    public void shelve(@Variable("inbox") SftpInbox inbox, Exchange file) throws Exception {
      inbox.shelve(file);
    }
  }

  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.transport.SftpInbox");
  private static final DateTimeFormatter STAMP =
      DateTimeFormatter.ofPattern("uuuuMMdd-HHmmss.SSS", Locale.ROOT).withZone(ZoneOffset.UTC);

  private final Partner partner;
  private final SftpLink link;
  private final Settings settings;
  private final SftpEndpoints sftp;
  private final PollRecorder outcomes;
  private final ProducerTemplate routes;
  private final PollOrder order = new PollOrder();

  /** For how long each file, by its name, size and time, has been as it is. */
  private Map<String, Stopwatch> seenBefore = new HashMap<>();

  private Map<String, Stopwatch> seenNow = new HashMap<>();
  private Duration untilNext = Duration.ZERO;
  private @Nullable Throwable failure;

  SftpInbox(
      Partner partner,
      Settings settings,
      SftpEndpoints sftp,
      PollRecorder outcomes,
      ProducerTemplate routes) {
    this.partner = partner;
    this.link = requireNonNull(partner.settings().sftp());
    this.settings = settings;
    this.sftp = sftp;
    this.outcomes = outcomes;
    this.routes = routes;
  }

  /** Camel's consumer exists for this one poll, and runs it on this thread. */
  @Override
  public Duration run() {
    untilNext = link.poll();
    seenNow = new HashMap<>();
    failure = null;
    try (SftpEndpoint endpoint =
            steer(sftp.forReading(partner, partner.sftpInbox().orElseThrow()));
        ScheduledPollConsumer consumer =
            endpoint.createConsumer(
                file -> {
                  file.setVariable("inbox", this);
                  routes.send("direct:sftp-inbox", file);
                })) {
      ServiceHelper.startService(endpoint, consumer);
      consumer.run();
    } catch (Exception cause) {
      failed(cause);
    }
    return untilNext;
  }

  private SftpEndpoint steer(SftpEndpoint endpoint) {
    CamelContext camel = endpoint.getCamelContext();
    endpoint.setStartScheduler(false);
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

  @Override
  public boolean begin(Consumer consumer, Endpoint endpoint) {
    return true;
  }

  private boolean isSettled(GenericFile<?> file) {
    String state = file.getFileName() + " " + file.getFileLength() + " " + file.getLastModified();
    Duration left =
        link.settle()
            .minus(
                seenNow
                    .computeIfAbsent(
                        state, unused -> seenBefore.getOrDefault(state, Stopwatch.createStarted()))
                    .elapsed());
    if (left.compareTo(Duration.ZERO) > 0) {
      untilNext = Comparators.min(untilNext, left);
      return false;
    }
    return true;
  }

  private V2Input read(Exchange exchange) throws IOException, InvalidPayloadException {
    order.requireEarlierStored(exchange);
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
                exchange.getIn().getMandatoryBody(InputStream.class), settings.maxMessageBytes()),
            partner)
        .inFile(String.valueOf(exchange.getVariable("name")));
  }

  /** Says where the file is to go, and writes the causes of any refusals beside it. */
  private void shelve(Exchange exchange) throws Exception {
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
    if (!causes.isEmpty()) {
      sftp.writeCauses(
          partner,
          exchange.getVariable("shelved") + ".why.txt",
          causes.stream().map(cause -> cause + "\n").collect(joining()).getBytes(UTF_8));
    }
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
        NotStoredException.in(cause).isPresent()
            ? "the gateway could not store the message"
            : String.valueOf(
                SftpFailures.of(cause, settings.wayTo(partner.sftpInbox().orElseThrow()))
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
