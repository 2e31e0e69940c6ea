package io.referralgateway.format.mapping;

import static java.util.stream.Collectors.joining;

import java.io.File;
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
  private final Set<String> partnerIds;
  private volatile MappingLayers layers;
  private String lastRead;
  private String lastSeen;

  /** Reads all layers, and adds to {@code problems} whatever is wrong with them. */
  public Mappings(@Nullable Path folder, Set<String> partnerIds, MappingProblems problems) {
    this.folder = folder;
    this.partnerIds = partnerIds;
    lastRead = state(folder);
    lastSeen = lastRead;
    layers = MappingLayers.read(folder, partnerIds, problems);
  }

  public CodeTables forPartner(String id) {
    MappingLayers now = layers;
    return now.partners().getOrDefault(id, now.site());
  }

  /**
   * Reads the files again if they have changed, and have stayed the same since the last call, so
   * that a file is not caught half written. With any fault the last good set stays in force.
   *
   * @return the problems, if the files were read
   */
  public synchronized Optional<MappingProblems> reloadIfChanged() {
    String state = state(folder);
    boolean settled = state.equals(lastSeen);
    lastSeen = state;
    if (!settled || state.equals(lastRead)) {
      return Optional.empty();
    }
    lastRead = state;
    MappingProblems problems = MappingProblems.none();
    MappingLayers read = MappingLayers.read(folder, partnerIds, problems);
    if (problems.faults().isEmpty()) {
      layers = read;
    }
    return Optional.of(problems);
  }

  /** The name, time and size of each file. */
  private static String state(@Nullable Path folder) {
    if (folder == null) {
      return "";
    }
    try (Stream<Path> files = Files.walk(folder, 3, FileVisitOption.FOLLOW_LINKS)) {
      return files
          .map(Path::toFile)
          .filter(File::isFile)
          .map(file -> file + " " + file.lastModified() + " " + file.length())
          .sorted()
          .collect(joining("\n"));
    } catch (IOException | UncheckedIOException e) {
      return "unreadable";
    }
  }
}
