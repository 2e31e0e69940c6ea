package io.referralgateway.format.hsds;

import com.google.common.base.Throwables;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import com.google.common.collect.Multimaps;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingValues;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.NumberWords;
import io.referralgateway.text.Spreadsheet;
import io.referralgateway.text.Texts;
import io.referralgateway.text.ZipUnpacker;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The listings in the files of one import: HSDS as CSV or JSON, or a flat spreadsheet. */
public record DirectoryFiles(
    String source, List<ListedOrganization> organizations, ImportNotes notes) {
  public static final int MOST_BYTES = 64 << 20;
  public static final int MOST_SERVICES = 100_000;
  private static final int MOST_FILES = 1000;

  /**
   * {@code files} are one file, which may be a zip, or those of a folder. They go by their names.
   */
  public static DirectoryFiles read(String source, Map<String, Bytes> files, CodeTables tables) {
    ImportNotes notes =
        new ImportNotes(
            new ListingValues(category -> tables.value(CodeTable.DIRECTORY_NEED, category)));
    List<Listing> listings = List.of();
    try {
      listings = listings(source, files, notes);
      long services = listings.stream().filter(each -> each.kind() == Listing.Kind.SERVICE).count();
      Refusal.requireValid(
          services <= MOST_SERVICES,
          "it has more than "
              + NumberWords.count(MOST_SERVICES, "service", "services")
              + "; import it in parts, each as a source of its own");
      Refusal.requireValid(services > 0 || !notes.faults().isEmpty(), "it has no service");
    } catch (Refusal refusal) {
      notes.fault(
          files.size() == 1 ? files.keySet().iterator().next() : source, "", refusal.text());
    }
    return new DirectoryFiles(
        source,
        notes.faults().isEmpty()
            ? Multimaps.index(listings, Listing::organizationId).asMap().values().stream()
                .map(ListedOrganization::of)
                .toList()
            : List.of(),
        notes);
  }

  public static void requireSize(long bytes) {
    Refusal.requireValid(
        bytes <= MOST_BYTES,
        "an import takes "
            + NumberWords.size(MOST_BYTES)
            + " at most; import it in parts, each as a source of its own");
  }

  private static List<Listing> listings(
      String source, Map<String, Bytes> files, ImportNotes notes) {
    if (files.size() != 1) {
      return hsds(source, files, notes);
    }
    String name = files.keySet().iterator().next();
    byte[] content = files.values().iterator().next().array();
    requireSize(content.length);
    if (!ZipUnpacker.isZip(content)) {
      return ofOneFile(source, name, content, notes);
    }
    Map<String, Bytes> unpacked = unpack(name, content);
    if (unpacked.containsKey("[Content_Types].xml")) {
      try {
        return flat(
            source,
            Spreadsheet.xlsx(content, new Spreadsheet.Limits(MOST_SERVICES, MOST_BYTES))
                .entrySet()
                .stream()
                .collect(
                    ImmutableMap.toImmutableMap(
                        sheet -> name + " (" + sheet.getKey() + ")", Map.Entry::getValue)),
            notes);
      } catch (IOException e) {
        throw new Refusal(
            Refusal.Kind.MALFORMED, "it cannot be read as XLSX; save it again, or as CSV");
      }
    }
    return unpacked.size() == 1
        ? ofOneFile(
            source,
            unpacked.keySet().iterator().next(),
            unpacked.values().iterator().next().array(),
            notes)
        : hsds(source, unpacked, notes);
  }

  private static Map<String, Bytes> unpack(String name, byte[] zip) {
    try {
      return new ZipUnpacker(MOST_FILES, MOST_BYTES).unpack(AttachedFile.of(name, null, zip));
    } catch (Refusal refusal) {
      throw refusal.kind() == Refusal.Kind.TOO_LARGE
          ? new Refusal(
              refusal.kind(),
              "an import takes %d files and %s at most, once it is unpacked"
                  .formatted(MOST_FILES, NumberWords.size(MOST_BYTES)))
          : refusal;
    }
  }

  private static List<Listing> ofOneFile(
      String source, String name, byte[] content, ImportNotes notes) {
    if (!name.toLowerCase(Locale.ROOT).endsWith(".json")) {
      return flat(
          source, Map.of(name, lines(name, content, FlatSheetReader::hasHeadings, notes)), notes);
    }
    NestedTables nested = new NestedTables();
    nested.add(json(name, content, notes), "");
    return new HsdsReader(nested.tables(name), source, notes).listings();
  }

  private static List<Listing> flat(
      String source, Map<String, List<Spreadsheet.Line>> sheets, ImportNotes notes) {
    FlatSheetReader reader = new FlatSheetReader(source, notes);
    List<String> unread = new ArrayList<>();
    sheets.forEach(
        (name, lines) -> {
          if (!reader.read(name, lines)) {
            unread.add(name);
          }
        });
    Refusal.requireValid(
        unread.size() < sheets.size() || !notes.faults().isEmpty(),
        "no row has the headings Organization and Service. A list of services must be CSV or XLSX,"
            + " and HSDS a folder, a zip or a .json file");
    unread.forEach(
        name ->
            notes.remark(
                name + " is not read, since no row has the headings Organization and Service"));
    return reader.listings();
  }

  private static List<Listing> hsds(String source, Map<String, Bytes> files, ImportNotes notes) {
    Map<String, Table> tables = new HashMap<>();
    Map<String, String> declared = declaredTables(files, notes);
    List<String> unread = new ArrayList<>();
    new TreeMap<>(files)
        .forEach(
            (path, content) -> {
              String name = fileName(path);
              if (name.endsWith(".csv")) {
                HsdsReader.tableNamed(declared.getOrDefault(name, ""))
                    .or(() -> HsdsReader.tableNamed(name.replaceFirst("\\.csv$", "")))
                    .ifPresentOrElse(
                        table -> {
                          if (tables.put(table, table(path, content.array(), notes)) != null) {
                            notes.fault(path, "", "another file has the table " + table + " too");
                          }
                        },
                        () -> unread.add(name));
              }
            });
    Refusal.requireValid(
        tables.containsKey("organizations") && tables.containsKey("services"),
        "HSDS needs the files organizations.csv and services.csv");
    if (!unread.isEmpty()) {
      notes.remark("a listing keeps nothing of " + String.join(", ", unread));
    }
    return new HsdsReader(tables, source, notes).listings();
  }

  /** The name of each file's table, as a datapackage.json has it. */
  private static Map<String, String> declaredTables(Map<String, Bytes> files, ImportNotes notes) {
    Map<String, String> tables = new HashMap<>();
    Maps.filterKeys(files, path -> fileName(path).equals(HsdsExport.DESCRIPTOR))
        .forEach(
            (path, content) ->
                json(path, content.array(), notes)
                    .path("resources")
                    .forEach(
                        resource ->
                            tables.put(
                                fileName(resource.path("path").asString("")),
                                resource.path("name").asString(""))));
    return tables;
  }

  private static String fileName(String path) {
    return path.substring(path.lastIndexOf('/') + 1).toLowerCase(Locale.ROOT);
  }

  private static JsonNode json(String name, byte[] content, ImportNotes notes) {
    try {
      return JsonMapper.shared().readTree(Texts.decode(content));
    } catch (JacksonException e) {
      notes.fault(
          name + (e.getLocation() == null ? "" : ":" + e.getLocation().getLineNr()),
          e.getLocation() == null ? "" : String.valueOf(e.getLocation().getColumnNr()),
          "not valid JSON: " + e.getOriginalMessage());
      return JsonMapper.shared().missingNode();
    }
  }

  private static Table table(String path, byte[] content, ImportNotes notes) {
    List<Spreadsheet.Line> lines =
        lines(
            path,
            content,
            line -> line.matches("(?i)(.*[,;\\t_])?[\\s\"]*id[\\s\"]*([,;\\t].*)?"),
            notes);
    return Table.of(
            path,
            lines,
            key -> key,
            keys -> keys.stream().anyMatch(key -> key.matches("(service|link|location)?id")),
            notes)
        .orElseGet(
            () -> {
              if (!lines.isEmpty()) {
                notes.fault(path, "", "no row has the heading id");
              }
              return Table.EMPTY;
            });
  }

  private static List<Spreadsheet.Line> lines(
      String name, byte[] content, Predicate<String> hasHeadings, ImportNotes notes) {
    try (Stream<Spreadsheet.Line> lines = Spreadsheet.csv(content, hasHeadings, null)) {
      return lines.toList();
    } catch (IOException | UncheckedIOException e) {
      notes.fault(name, "", "not readable as CSV: " + Throwables.getRootCause(e).getMessage());
      return List.of();
    }
  }
}
