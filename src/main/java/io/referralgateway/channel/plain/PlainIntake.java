package io.referralgateway.channel.plain;

import static io.referralgateway.format.mapping.PlainField.GIVEN;
import static io.referralgateway.format.mapping.PlainField.ID;
import static io.referralgateway.format.mapping.PlainField.NUMBER;
import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.format.plain.PlainRequest;
import io.referralgateway.format.plain.ReferralSheet;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.LargeMessageSemaphore;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.apache.camel.CamelExecutionException;
import org.apache.camel.ProducerTemplate;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Sends a message, or each row of a spreadsheet, through the intake. Each call throws {@link
 * NotStoredException} if anything could not be stored.
 */
@Component
public final class PlainIntake {
  /** So many rows share a commit, and other senders' messages still find room in it. */
  private static final int ROWS_AT_ONCE = 12;

  private static final int SHORT_LIST = 500;

  private final Setup setup;
  private final ProducerTemplate routes;
  private final PlainReceiver receiver;
  private final LargeMessageSemaphore largeMessages;

  /**
   * A small workbook may unpack to much, and a long list stays in the heap until its last row is
   * done.
   */
  private final Object parsing = new Object();

  private final Semaphore longLists = new Semaphore(2, true);

  PlainIntake(
      Setup setup,
      ProducerTemplate routes,
      PlainReceiver receiver,
      LargeMessageSemaphore largeMessages) {
    this.setup = setup;
    this.routes = routes;
    this.receiver = receiver;
    this.largeMessages = largeMessages;
  }

  public CommitResult take(PlainInput input) {
    try {
      return requireNonNull(routes.requestBody("direct:plain-intake", input, CommitResult.class));
    } catch (CamelExecutionException failure) {
      throw NotStoredException.in(failure).orElseThrow(() -> failure);
    }
  }

  /**
   * {@code staff} is the person who has uploaded the file, if anybody has.
   *
   * @throws Refusal if the file cannot be read at all. It is then kept, as any refused message is
   */
  public SheetAnswer takeRows(Partner sender, @Nullable String staff, BoundedInput file) {
    try {
      return withSheet(
          sender,
          file,
          sheet -> {
            String digest = Digest.of(file.body().array());
            return new SheetAnswer(
                inParallel(
                    sheet,
                    row -> {
                      CommitResult result = take(inputOf(sheet, row, sender, staff, digest));
                      return line(sheet, row, PlainAnswer.in(result.answer()), result.resent());
                    }),
                sheet.remarks());
          });
    } catch (Refusal refusal) {
      take(
          new PlainInput(
              sender,
              PlainInput.Kind.LIST_ROW,
              "",
              new BoundedInput(file.body(), refusal),
              "file",
              staff,
              List.of()));
      throw refusal;
    }
  }

  /** What {@link #takeRows} would do now. Nothing is stored. */
  public SheetAnswer foreseeRows(Partner sender, String staff, BoundedInput file) {
    return withSheet(
        sender,
        file,
        sheet -> {
          String digest = Digest.of(file.body().array());
          Map<List<String>, Long> making = new ConcurrentHashMap<>();
          return new SheetAnswer(
              inParallel(
                  sheet,
                  row -> {
                    Optional<PlainAnswer> foreseen =
                        receiver.foresee(inputOf(sheet, row, sender, staff, digest));
                    PlainAnswer answer =
                        foreseen.orElse(
                            new PlainAnswer(
                                PlainAnswer.Result.UNCHANGED,
                                "",
                                "",
                                "",
                                List.of("this file has been sent before"),
                                List.of()));
                    if (answer.result() != PlainAnswer.Result.MADE) {
                      return line(sheet, row, answer, foreseen.isEmpty());
                    }
                    Long earlier =
                        making.putIfAbsent(
                            List.of(subjectOf(sheet, row), row.message().get(GIVEN)), row.line());
                    return line(
                        sheet,
                        row,
                        earlier == null
                            ? new PlainAnswer(
                                answer.result(),
                                "",
                                answer.number(),
                                answer.recipient(),
                                answer.remarks(),
                                List.of())
                            : new PlainAnswer(
                                PlainAnswer.Result.ALREADY_OPEN,
                                "",
                                "",
                                answer.recipient(),
                                List.of(
                                    "not referred again: line "
                                        + earlier
                                        + " has the same patient, recipient and service"),
                                List.of()),
                        false);
                  }),
              sheet.remarks());
        });
  }

  /**
   * A long list is read a second time when its turn has come, so that those which wait take no
   * heap.
   */
  private SheetAnswer withSheet(
      Partner sender, BoundedInput file, Function<ReferralSheet, SheetAnswer> work) {
    Optional<ReferralSheet> sheet =
        Optional.of(parse(sender, file))
            .filter(read -> read.rows().size() <= SHORT_LIST || longLists.tryAcquire());
    if (sheet.isPresent() && sheet.get().rows().size() <= SHORT_LIST) {
      return work.apply(sheet.get());
    }
    if (sheet.isEmpty()) {
      longLists.acquireUninterruptibly();
    }
    try {
      ReferralSheet read = sheet.orElseGet(() -> parse(sender, file));
      largeMessages.leave();
      return work.apply(read);
    } finally {
      longLists.release();
    }
  }

  private ReferralSheet parse(Partner sender, BoundedInput file) {
    if (file.fault() != null) {
      throw file.fault();
    }
    synchronized (parsing) {
      return ReferralSheet.read(
          file.body().array(),
          sender,
          setup.mappings().forPartner(sender.id()),
          setup.settings().limits().spreadsheet(),
          setup.settings().part2Notice());
    }
  }

  /** Rows about one patient or one referral keep their order. The first failure stops the rest. */
  private static List<SheetAnswer.Line> inParallel(
      ReferralSheet sheet, Function<ReferralSheet.Row, SheetAnswer.Line> work) {
    ThreadPoolExecutor threads =
        new ThreadPoolExecutor(
            ROWS_AT_ONCE,
            ROWS_AT_ONCE,
            0,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            new ThreadFactoryBuilder().setDaemon(true).setNameFormat("rows-%d").build());
    Map<String, CompletableFuture<?>> lastOfSubject = new HashMap<>();
    try {
      List<CompletableFuture<SheetAnswer.Line>> lines = new ArrayList<>();
      for (ReferralSheet.Row row : sheet.rows()) {
        String subject = subjectOf(sheet, row);
        CompletableFuture<SheetAnswer.Line> line =
            lastOfSubject
                .getOrDefault(subject, CompletableFuture.completedFuture(null))
                .thenApplyAsync(unused -> work.apply(row), threads);
        lastOfSubject.put(subject, line);
        lines.add(line);
      }
      return lines.stream().map(CompletableFuture::join).toList();
    } catch (CompletionException failure) {
      threads.getQueue().clear();
      throw NotStoredException.in(failure).orElseThrow(() -> failure);
    } finally {
      threads.shutdown();
    }
  }

  private static String subjectOf(ReferralSheet sheet, ReferralSheet.Row row) {
    return sheet.isStatusFile()
        ? Texts.first(row.message().get(ID), row.message().get(NUMBER))
        : PlainRequest.of(row.message()).madeUpNumber();
  }

  private static PlainInput inputOf(
      ReferralSheet sheet,
      ReferralSheet.Row row,
      Partner sender,
      @Nullable String staff,
      String digest) {
    return new PlainInput(
        sender,
        sheet.isStatusFile() ? PlainInput.Kind.STATUS_ROW : PlainInput.Kind.LIST_ROW,
        "",
        new BoundedInput(Bytes.of(row.message().json()), null),
        digest + " " + row.line(),
        staff,
        row.faults());
  }

  private static SheetAnswer.Line line(
      ReferralSheet sheet, ReferralSheet.Row row, PlainAnswer answer, boolean resent) {
    return new SheetAnswer.Line(
        row.line(),
        row.message(),
        answer,
        answer.errors().isEmpty() ? "" : sheet.inWords(row, answer.errors()),
        resent);
  }
}
