package io.referralgateway.partner;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.text.Texts;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A credential that does not show when it is printed. */
public final class Secret {
  /** The file that was named for a secret gives none. */
  public static final class UnreadableException extends RuntimeException {
    private UnreadableException(String file, String why) {
      super("the file " + file + " " + why, null, false, false);
    }
  }

  private static final int LONGEST_FILE = 64 * 1024;

  private final byte[] value;

  private Secret(byte[] value) {
    this.value = value;
  }

  /** The configuration binder calls this for a secret that is written as {@code {file: PATH}}. */
  Secret(String file) {
    this(read(file).getBytes(UTF_8));
  }

  /** The configuration binder finds this method by its name. */
  public static Secret of(String value) {
    return new Secret(value.getBytes(UTF_8));
  }

  public String reveal() {
    return new String(value, UTF_8);
  }

  /** Compares in a time that does not depend on where the two differ. */
  public boolean matches(String offered) {
    return MessageDigest.isEqual(offered.getBytes(UTF_8), value);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Secret secret && MessageDigest.isEqual(value, secret.value);
  }

  @Override
  public int hashCode() {
    return value.length;
  }

  @Override
  public String toString() {
    return "(secret)";
  }

  /** The line end that an editor or echo has added is no part of it. */
  private static String read(String file) {
    try (InputStream in = Files.newInputStream(Path.of(file))) {
      List<String> lines =
          Texts.decode(in.readNBytes(LONGEST_FILE))
              .lines()
              .filter(line -> !line.isBlank())
              .toList();
      if (lines.size() != 1) {
        throw new UnreadableException(
            file,
            lines.isEmpty() ? "is empty" : "has more than one line; it must hold the secret alone");
      }
      return lines.get(0);
    } catch (IOException | InvalidPathException e) {
      throw new UnreadableException(file, "does not exist, or cannot be read");
    }
  }
}
