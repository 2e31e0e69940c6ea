package io.referralgateway.format.mapping;

import io.referralgateway.text.FileStamps;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The mappings in force. They can be read again while the gateway runs. */
public final class Mappings {
  private final @Nullable Path folder;
  private final FileStamps stamps;
  private Set<String> partnerIds;
  private volatile MappingLayers layers;

  /** Reads all layers, and adds to {@code problems} whatever is wrong with them. */
  public Mappings(@Nullable Path folder, Set<String> partnerIds, MappingProblems problems) {
    this.folder = folder;
    this.partnerIds = partnerIds;
    stamps = new FileStamps(stamp(folder));
    layers = MappingLayers.read(folder, partnerIds, problems);
  }

  public CodeTables forPartner(String id) {
    MappingLayers now = layers;
    return now.partners().getOrDefault(id, now.site());
  }

  /** Reads the files again after an edit, and gives their problems if it has. */
  public synchronized Optional<MappingProblems> reloadIfChanged() {
    return stamps.showEdit(stamp(folder)) ? Optional.of(reloadFor(partnerIds)) : Optional.empty();
  }

  /** Reads the files for these partners. With any fault the last good set stays in force. */
  public synchronized MappingProblems reloadFor(Set<String> ids) {
    partnerIds = ids;
    MappingProblems problems = MappingProblems.none();
    MappingLayers read = MappingLayers.read(folder, partnerIds, problems);
    if (problems.faults().isEmpty()) {
      layers = read;
    }
    return problems;
  }

  private static String stamp(@Nullable Path folder) {
    if (folder == null) {
      return "";
    }
    try (Stream<Path> files = Files.walk(folder, 3, FileVisitOption.FOLLOW_LINKS)) {
      return FileStamps.of(files);
    } catch (IOException | UncheckedIOException e) {
      return "unreadable";
    }
  }
}
