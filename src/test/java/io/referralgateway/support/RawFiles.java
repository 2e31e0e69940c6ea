package io.referralgateway.support;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.file.Path;

/** What somebody who has only the disk can read. */
public final class RawFiles {
  /** How a compressed value starts. It takes no key to unpack one. */
  public static final String COMPRESSED = "\u00FF\0RGZ\1";

  private RawFiles() {}

  /** It reads them in another process, since closing a file here would end SQLite's locks on it. */
  public static String text(Path folder) {
    return Unchecked.get(
        () ->
            new String(
                new ProcessBuilder(
                        "find", folder.toString(), "-type", "f", "-exec", "cat", "{}", "+")
                    .start()
                    .getInputStream()
                    .readAllBytes(),
                ISO_8859_1));
  }
}
