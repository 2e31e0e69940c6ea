package io.referralgateway.app.cli;

import com.google.common.collect.Lists;
import io.referralgateway.config.Setup;
import io.referralgateway.format.hsds.DirectoryFiles;
import io.referralgateway.format.hsds.HsdsExport;
import io.referralgateway.operations.directory.DirectoryChanges;
import io.referralgateway.operations.directory.DirectoryImport;
import io.referralgateway.operations.directory.ImportReport;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingSearch;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.directory.ListingFinder;
import io.referralgateway.store.directory.ListingStore;
import io.referralgateway.text.Bytes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "directory",
    description =
        "Lists, imports, exports and admits the directory's organisations. The gateway may be"
            + " running.")
final class DirectoryCommand implements Callable<Integer> {
  private static final int MOST_LINES = 50;

  @Mixin private Terminal terminal;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      scope = CommandLine.ScopeType.INHERIT,
      description = "The configuration.")
  private @Nullable Path config;

  @Override
  public Integer call() {
    return withDatabase(
        (setup, database) ->
            eachOrganization(
                database,
                organization ->
                    terminal.result(
                        String.join(
                            "\t",
                            organization.id(),
                            setup
                                .directory()
                                .standingOf(setup.directory().partnerIdOf(organization.id()))
                                .name()
                                .toLowerCase(Locale.ROOT),
                            organization.name(),
                            organization.own().source()))));
  }

  @Command(
      name = "import",
      description =
          "Takes HSDS as a folder, a zip or JSON, or a spreadsheet with a row for each service.")
  int take(
      @Parameters(paramLabel = "PATH") Path path,
      @Option(
              names = "--source",
              paramLabel = "NAME",
              defaultValue = "",
              description =
                  "What an earlier import of this name had, and this one lacks, is retired. The"
                      + " default is the file's name.")
          String given,
      @Option(names = "--dry-run", description = "Say what would happen, and change nothing.")
          boolean dryRun) {
    return withDatabase(
        (setup, database) -> {
          String source =
              DirectoryImport.sourceOf(
                  String.valueOf(path.toAbsolutePath().normalize().getFileName()), given);
          DirectoryFiles files =
              DirectoryFiles.read(source, filesAt(path), setup.mappings().forPartner(""));
          some(files.notes().remarks()).forEach(terminal::remark);
          Refusal.requireValid(
              files.notes().faults().isEmpty(),
              String.join("\n", some(files.notes().faults())) + "\nNothing was imported.");
          DirectoryImport work = new DirectoryImport(database, source, files.organizations());
          ImportReport report = dryRun ? work.preview() : work.apply(Terminal.actor());
          report
              .byHeading()
              .forEach(
                  (heading, lines) ->
                      lines.forEach(line -> terminal.result(heading + ": " + line)));
          terminal.result(
              "Source \"%s\": %s.%s"
                  .formatted(
                      source,
                      report.summary(),
                      dryRun ? " This was a dry run, so nothing was imported." : ""));
        });
  }

  @Command(description = "Writes the directory as HSDS 3's CSV files.")
  int export(@Parameters(paramLabel = "DIR") Path folder) {
    return withDatabase(
        (setup, database) -> {
          HsdsExport export = new HsdsExport();
          eachOrganization(database, export::add);
          try {
            export.writeTo(folder);
          } catch (IOException e) {
            throw terminal.wrongUsage("cannot write to " + folder);
          }
          terminal.remark("The directory is in " + folder);
        });
  }

  @Command(description = "Makes organisations partners with an inbox, or ends their suspension.")
  int admit(@Parameters(paramLabel = "ID", arity = "1..*") List<String> ids) {
    return setStanding(ids, false);
  }

  @Command(description = "Stops new referrals to organisations. Their open ones go on.")
  int suspend(@Parameters(paramLabel = "ID", arity = "1..*") List<String> ids) {
    return setStanding(ids, true);
  }

  private int setStanding(List<String> ids, boolean suspended) {
    return withDatabase(
        (setup, database) ->
            new DirectoryChanges(database, setup.directory())
                .setStanding(
                    Terminal.actor(),
                    ids.stream()
                        .map(id -> setup.directory().listingOf(id.toLowerCase(Locale.ROOT)))
                        .toList(),
                    suspended)
                .forEach(
                    organization ->
                        terminal.result(
                            organization.name() + (suspended ? " is suspended" : " is admitted"))));
  }

  private static List<String> some(List<String> lines) {
    return Stream.concat(
            lines.stream().limit(MOST_LINES),
            Stream.of("and " + (lines.size() - MOST_LINES) + " more")
                .filter(unused -> lines.size() > MOST_LINES))
        .toList();
  }

  private static void eachOrganization(Database database, Consumer<ListedOrganization> action) {
    List<String> all =
        new ListingFinder(database)
            .organizations(
                ListingSearch.read(Listing.Kind.ORGANIZATION, name -> ""),
                ListingFinder.Filter.ALL,
                LocalDate.EPOCH,
                0,
                Integer.MAX_VALUE);
    for (List<String> ids : Lists.partition(all, 500)) {
      ids.stream().map(new ListingStore(database).organizations(ids)::get).forEach(action);
    }
  }

  private Map<String, Bytes> filesAt(Path path) {
    try (Stream<Path> found =
        Files.isDirectory(path)
            ? Files.list(path)
                .filter(
                    file ->
                        file.getFileName()
                            .toString()
                            .matches("(?i)[^.~].*\\.csv|datapackage\\.json"))
            : Stream.of(path)) {
      Map<String, Bytes> files = new HashMap<>();
      long size = 0;
      for (Path file : found.toList()) {
        size += Files.size(file);
        DirectoryFiles.requireSize(size);
        files.put(file.getFileName().toString(), new Bytes(Files.readAllBytes(file)));
      }
      return files;
    } catch (IOException e) {
      throw terminal.wrongUsage(path + ": no such file, or it cannot be read");
    }
  }

  private int withDatabase(BiConsumer<Setup, Database> work) {
    return SiteDatabase.with(config, terminal, true, work);
  }
}
