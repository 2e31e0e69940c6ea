package io.referralgateway.format.mapping;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One reading of the mappings, in three layers: built in, the site's ({@code <dir>}) and a
 * partner's ({@code <dir>/<partner>}). A layer holds only what differs.
 */
record MappingLayers(CodeTables site, Map<String, CodeTables> partners) {

  static MappingLayers read(
      @Nullable Path folder, Set<String> partnerIds, MappingProblems problems) {
    CodeTables site = builtIn(problems);
    Map<String, CodeTables> partners = new HashMap<>();
    if (folder != null) {
      site = site.overriddenBy(layer(folder, false, partnerIds, problems));
      for (Path entry : list(folder, problems)) {
        String id = entry.getFileName().toString();
        if (Files.isDirectory(entry) && partnerIds.contains(id)) {
          partners.put(id, site.overriddenBy(layer(entry, true, partnerIds, problems)));
        } else if (Files.isDirectory(entry) && !id.equals(FieldsFile.CODES)) {
          problems.faults().add(entry + ": the folder is not named after a partner");
        }
      }
    }
    List<String> ofSite = site.useCases().faults();
    ofSite.forEach(fault -> problems.faults().add(folder + ": " + fault));
    partners.forEach(
        (id, tables) ->
            tables.useCases().faults().stream()
                .filter(fault -> !ofSite.contains(fault))
                .forEach(
                    fault ->
                        problems.faults().add(requireNonNull(folder).resolve(id) + ": " + fault)));
    return new MappingLayers(site, partners);
  }

  private static CodeTables builtIn(MappingProblems problems) {
    Map<CodeTable, Map<String, CodeTables.Entry>> tables = new EnumMap<>(CodeTable.class);
    for (CodeTable table : CodeTable.values()) {
      String name = "mappings/" + table.fileName();
      try (InputStream in =
          requireNonNull(MappingLayers.class.getResourceAsStream("/" + name), name)) {
        tables.put(
            table,
            CodeTableFile.entries(
                table, CsvFile.read(name, in.readAllBytes(), CodeTableFile.COLUMNS, problems)));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return new CodeTables(tables, List.of(), List.of());
  }

  private static CodeTables layer(
      Path folder, boolean ofPartner, Set<String> partnerIds, MappingProblems problems) {
    List<RecipientRule> recipients = new ArrayList<>();
    Map<CodeTable, Map<String, CodeTables.Entry>> tables = new EnumMap<>(CodeTable.class);
    List<FieldRule> rules = new ArrayList<>();
    for (Path file : list(folder, problems)) {
      String name = file.getFileName().toString().toLowerCase(Locale.ROOT);
      Optional<CodeTable> table =
          Arrays.stream(CodeTable.values())
              .filter(known -> known.fileName().equals(name))
              .findFirst();
      if (table.isPresent()) {
        tables.put(
            table.get(),
            CodeTableFile.entries(
                table.get(), CsvFile.read(file, CodeTableFile.COLUMNS, problems)));
      } else if (name.equals(FieldsFile.NAME)) {
        rules.addAll(FieldsFile.read(file, problems));
      } else if (name.equals(RecipientRule.FILE_NAME)) {
        recipients.addAll(RecipientRule.read(file, ofPartner, partnerIds, problems));
      } else if (name.matches(".*\\.(csv|xlsx?|ods)")) {
        problems
            .faults()
            .add(
                file
                    + ": there is no code table of this name; a table of your own goes in codes/."
                    + " The files are "
                    + FieldsFile.NAME
                    + ", "
                    + RecipientRule.FILE_NAME
                    + ", "
                    + Arrays.stream(CodeTable.values())
                        .map(CodeTable::fileName)
                        .collect(joining(", ")));
      }
    }
    return new CodeTables(tables, rules, recipients);
  }

  /** Without hidden files, and the lock files that spreadsheets leave. */
  private static List<Path> list(Path folder, MappingProblems problems) {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries
          .filter(entry -> !entry.getFileName().toString().matches("[.~].*"))
          .sorted()
          .toList();
    } catch (IOException e) {
      problems.faults().add(folder + ": the folder cannot be read");
      return List.of();
    }
  }
}
