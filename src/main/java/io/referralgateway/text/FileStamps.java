package io.referralgateway.text;

import static java.util.stream.Collectors.joining;

import java.io.File;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Tells that files have been edited, and that the edit is over. */
public final class FileStamps {
  private String lastRead;
  private String lastSeen;

  /** {@code read} is the stamp of the files as they are in force. */
  public FileStamps(String read) {
    lastRead = read;
    lastSeen = read;
  }

  /** The name, time and size of each file. */
  public static String of(Stream<Path> files) {
    return files
        .map(Path::toFile)
        .filter(File::isFile)
        .map(file -> file + " " + file.lastModified() + " " + file.length())
        .sorted()
        .collect(joining("\n"));
  }

  /**
   * True once for each edit, when the stamp is that of the last call too, so that a file is not
   * caught half written.
   */
  public boolean showEdit(String now) {
    boolean due = now.equals(lastSeen) && !now.equals(lastRead);
    lastSeen = now;
    lastRead = due ? now : lastRead;
    return due;
  }

  /** Whether nothing has changed since the last edit that was shown. */
  public boolean areAtRest() {
    return lastSeen.equals(lastRead);
  }
}
