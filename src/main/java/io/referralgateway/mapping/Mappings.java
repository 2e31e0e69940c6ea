package io.referralgateway.mapping;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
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
 * The code tables in three layers: built in, the site's ({@code <dir>/<table>.csv}) and a partner's
 * ({@code <dir>/<partner>/<table>.csv}). A layer holds only the entries that differ.
 */
public final class Mappings {
  private final CodeTables site;
  private final Map<String, CodeTables> partners;

  private Mappings(CodeTables site, Map<String, CodeTables> partners) {
    this.site = site;
    this.partners = partners;
  }

  /** Loads all layers, and adds to {@code faults} whatever is wrong with them. */
  public static Mappings load(
      @Nullable Path folder, Set<String> partnerIds, List<String> faults, List<String> warnings) {
    CodeTables site = builtIn(faults);
    Map<String, CodeTables> partners = new HashMap<>();
    if (folder != null) {
      site = site.overriddenBy(layer(folder, faults, warnings));
      for (Path entry : list(folder, faults)) {
        String id = entry.getFileName().toString();
        if (Files.isDirectory(entry) && partnerIds.contains(id)) {
          partners.put(id, site.overriddenBy(layer(entry, faults, warnings)));
        } else if (Files.isDirectory(entry)) {
          faults.add(entry + ": the folder is not named after a partner");
        }
      }
    }
    return new Mappings(site, partners);
  }

  public CodeTables forPartner(String id) {
    return partners.getOrDefault(id, site);
  }

  private static CodeTables builtIn(List<String> faults) {
    Map<Table, Map<String, CodeTables.Entry>> tables = new EnumMap<>(Table.class);
    for (Table table : Table.values()) {
      String name = "mappings/" + table.fileName();
      try (InputStream in = requireNonNull(Mappings.class.getResourceAsStream("/" + name), name)) {
        tables.put(table, TableFile.read(table, name, in.readAllBytes(), faults, faults));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return new CodeTables(tables);
  }

  private static CodeTables layer(Path folder, List<String> faults, List<String> warnings) {
    Map<Table, Map<String, CodeTables.Entry>> tables = new EnumMap<>(Table.class);
    for (Path file : list(folder, faults)) {
      String name = file.getFileName().toString().toLowerCase(Locale.ROOT);
      Optional<Table> table =
          Arrays.stream(Table.values()).filter(known -> known.fileName().equals(name)).findFirst();
      if (table.isPresent()) {
        try {
          tables.put(
              table.get(),
              TableFile.read(
                  table.get(), file.toString(), Files.readAllBytes(file), faults, warnings));
        } catch (IOException e) {
          faults.add(file + ": the file cannot be read");
        }
      } else if (name.endsWith(".csv")) {
        faults.add(
            file
                + ": there is no code table of this name; the tables are "
                + Arrays.stream(Table.values()).map(Table::fileName).collect(joining(", ")));
      }
    }
    return new CodeTables(tables);
  }

  private static List<Path> list(Path folder, List<String> faults) {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries
          .filter(entry -> !entry.getFileName().toString().startsWith("."))
          .sorted()
          .toList();
    } catch (IOException e) {
      faults.add(folder + ": the folder cannot be read");
      return List.of();
    }
  }
}
