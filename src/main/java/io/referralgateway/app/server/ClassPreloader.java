package io.referralgateway.app.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;

/**
 * Loads on another processor the classes that a start will need, which is half of a start's work.
 * It initializes none, so nothing but the time depends on it.
 */
public final class ClassPreloader {
  /** A class on each line, in the order of their need. Only the packaged jar has it. */
  static final String LIST = "start.classlist";

  /** Starts the line of a class that the JVM has to verify. Many others are only looked at. */
  static final String VERIFY = "+";

  private ClassPreloader() {}

  public static void start() {
    if (Runtime.getRuntime().availableProcessors() > 1) {
      Thread thread = new Thread(ClassPreloader::loadAll, "class-preloader");
      thread.setDaemon(true);
      thread.start();
    }
  }

  private static void loadAll() {
    InputStream list = ClassPreloader.class.getResourceAsStream("/" + LIST);
    if (list == null) {
      return;
    }
    try (BufferedReader lines = new BufferedReader(new InputStreamReader(list, UTF_8))) {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        boolean verify = line.startsWith(VERIFY);
        load(verify ? line.substring(VERIFY.length()) : line, verify);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void load(String name, boolean verify) {
    try {
      Class<?> type = Class.forName(name, false, ClassPreloader.class.getClassLoader());
      if (verify) {
        var unused = type.getFields(); // Reflection has the JVM verify the class first.
      }
    } catch (ClassNotFoundException | LinkageError absent) {
      // It is another JVM's, or a library's adapter to something that the gateway lacks.
    }
  }
}
