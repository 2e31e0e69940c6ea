package io.referralgateway.app.cli;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.Setup;
import io.referralgateway.format.direct.mail.Mime;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.operations.HeldItems;
import io.referralgateway.operations.HeldMailText;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.MediaTypes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "held",
    description = "Lists what is held, failing or refused. The gateway may be running.")
final class HeldCommand implements Callable<Integer> {
  @Mixin private Terminal terminal;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      scope = CommandLine.ScopeType.INHERIT,
      description = "The configuration.")
  private @Nullable Path config;

  @Override
  public Integer call() {
    return withItems(
        items -> {
          List<HeldItems.Item> all = items.list("", "");
          all.forEach(
              item ->
                  terminal.result(
                      String.join(
                          "\t",
                          item.id(),
                          item.kind(),
                          item.partner(),
                          item.since().truncatedTo(ChronoUnit.SECONDS).toString(),
                          item.reason())));
          if (all.isEmpty()) {
            terminal.remark("Nothing is held, failing or refused.");
          }
        });
  }

  @Command(description = "Prints the message behind an id from the list or from the log.")
  int show(
      @Parameters(paramLabel = "ID") String id,
      @Option(
              names = "--out",
              paramLabel = "DIR",
              description = "Also save a mail and its attachments there.")
          @Nullable Path out) {
    return withItems(
        items -> {
          Bytes content =
              items
                  .content(id)
                  .orElseThrow(
                      () -> new Refusal(Refusal.Kind.UNKNOWN_REFERRAL, "nothing has the id " + id));
          Optional<HeldMailText> mail =
              HeldMailText.of(content, Setup.none().settings().limits().structure());
          mail.map(HeldMailText::lines)
              .orElseGet(
                  () ->
                      MediaTypes.ofScan(content.array())
                          .map(type -> "This is a document (" + type + "). Save it with --out.")
                          .orElseGet(() -> V2ByteCodec.decode(content.array()))
                          .lines())
              .forEach(terminal::result);
          if (out != null) {
            save(
                out,
                Map.of(
                    id
                        + (MediaTypes.ofScan(content.array()).isPresent()
                            ? "." + AttachedFile.of("", null, content.array()).extension()
                            : Mime.looksLike(content.array()) ? ".eml" : ".txt"),
                    content));
            mail.ifPresent(view -> save(out, view.files(id)));
          }
          items.remarks(id).forEach(terminal::remark);
        });
  }

  @Command(description = "Tries held deliveries again.")
  int retry(
      @Parameters(paramLabel = "ID", arity = "0..*") @Nullable List<String> ids,
      @Option(
              names = "--partner",
              paramLabel = "PARTNER",
              description = "All that are held for this partner.")
          @Nullable String partner) {
    if ((ids == null) == (partner == null)) {
      throw terminal.wrongUsage("give either ids or --partner");
    }
    return withItems(
        items ->
            (ids != null
                    ? ids
                    : items.list("held", requireNonNull(partner)).stream()
                        .map(HeldItems.Item::id)
                        .toList())
                .forEach(
                    id -> {
                      items.retry(id);
                      terminal.result(id + " will be tried again");
                    }));
  }

  @Command(description = "Gives a referral the recipient that it lacks.")
  int route(
      @Parameters(paramLabel = "ID") String id,
      @Option(names = "--to", required = true, paramLabel = "PARTNER") String to) {
    return withItems(
        items -> {
          items.route(id, to);
          terminal.result(id + " will go to " + to);
        });
  }

  @Command(
      description =
          "Takes an item off the list. A referrer whose referral ends here is told the reason.")
  int dismiss(
      @Parameters(paramLabel = "ID") String id,
      @Option(names = "--reason", required = true, paramLabel = "TEXT") String reason) {
    return withItems(
        items -> {
          items.dismiss(id, reason);
          terminal.result(id + " is dismissed");
        });
  }

  private void save(Path folder, Map<String, Bytes> files) {
    for (Map.Entry<String, Bytes> file : files.entrySet()) {
      try {
        terminal.remark(
            "saved "
                + Files.write(
                    Files.createDirectories(folder).resolve(file.getKey()),
                    file.getValue().array()));
      } catch (IOException e) {
        throw terminal.wrongUsage("--out: cannot write to " + folder);
      }
    }
  }

  private int withItems(Consumer<HeldItems> work) {
    return SiteDatabase.with(
        config,
        terminal,
        false,
        (setup, database) ->
            work.accept(new HeldItems(database, setup.directory(), Terminal.actor())));
  }
}
