package io.referralgateway.support.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Suppliers;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The packaged jar in a process of its own, run from a folder outside the checkout. */
public final class Jar implements AutoCloseable {
  public static final Path FILE = Path.of("target/referral-gateway.jar").toAbsolutePath();

  /** The option with which ./gateway starts the jar from an archive of its classes. */
  public static final Supplier<String> SHARING =
      Suppliers.memoize(() -> Unchecked.get(Jar::sharing));

  private final Process process;
  private final Path log;

  public Jar(Path folder, Object... words) throws IOException {
    this(folder, List.of(SHARING.get(), "-jar", FILE.toString()), words);
  }

  /** Any other Java program. */
  public Jar(Path folder, List<String> program, Object... words) throws IOException {
    this(folder, Map.of(), program, words);
  }

  /** With more variables in its environment. */
  public Jar(Path folder, Map<String, String> variables, List<String> program, Object... words)
      throws IOException {
    log = Files.createTempFile("gateway", ".log");
    Stream<String> java =
        Stream.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseParallelGC",
            "-Xmx768m");
    ProcessBuilder command =
        new ProcessBuilder(
                Stream.of(java, program.stream(), Arrays.stream(words).map(String::valueOf))
                    .flatMap(Function.identity())
                    .toList())
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    command.environment().putAll(variables);
    process = command.start();
  }

  /** With the options that are in that jar's own checkout. */
  public static Jar asService(Path jar, Path folder, List<String> options, Object... words)
      throws IOException {
    return new Jar(
        folder,
        Stream.of(service(jar.getParent().getParent()), options, List.of("-jar", jar.toString()))
            .flatMap(List::stream)
            .toList(),
        words);
  }

  /** The options of a gateway in service. A test ends too soon to gain from them. */
  public static List<String> service(Path checkout) {
    return List.of(
        "-XX:TieredStopAtLevel=4",
        "-Xmx1g",
        "@" + checkout.resolve("serve.options").toAbsolutePath());
  }

  public Duration processorTime() {
    return process.info().totalCpuDuration().orElseThrow();
  }

  /** However long that takes. */
  public void awaitEnd() throws InterruptedException {
    process.waitFor();
  }

  @CanIgnoreReturnValue
  public Jar ready() {
    Waiting.until(this::output, text -> text.contains("Ready.") || !process.isAlive());
    assertThat(process.isAlive()).as(output()).isTrue();
    return this;
  }

  public int exitStatus() {
    Waiting.until(process::isAlive, alive -> !alive);
    return process.exitValue();
  }

  public void terminate() {
    process.destroy();
  }

  public String output() {
    try {
      return Files.readString(log);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** As kill -9. */
  public void kill() {
    process.destroyForcibly();
    exitStatus();
  }

  @Override
  public void close() throws IOException {
    kill();
    Files.deleteIfExists(log);
  }

  /** As kill -STOP or -CONT. */
  public void freeze(boolean frozen) {
    assertThat(
            Unchecked.get(
                () ->
                    new ProcessBuilder(
                            "sh", "-c", "kill " + (frozen ? "-STOP " : "-CONT ") + process.pid())
                        .start()
                        .waitFor()))
        .isZero();
  }

  /** Options for a JVM that runs the jar briefly. */
  public static String shortRun() {
    return "-XX:TieredStopAtLevel=1 -XX:+UseParallelGC -Xmx768m " + SHARING.get();
  }

  private static String sharing() throws IOException {
    try (FileChannel amongForks =
        FileChannel.open(
            FILE.resolveSibling("archive.lock"),
            StandardOpenOption.CREATE,
            StandardOpenOption.WRITE)) {
      amongForks.lock();
      ProcessBuilder script =
          new ProcessBuilder("./gateway", "serve", "--config", "target/absent.yml");
      script.environment().put("JAVA_HOME", System.getProperty("java.home"));
      script.environment().put("JAVA_OPTS", "-XX:+PrintCommandLineFlags");
      return Pattern.compile("-XX:SharedArchiveFile=\\S+")
          .matcher(
              new String(
                  script.redirectErrorStream(true).start().getInputStream().readAllBytes(), UTF_8))
          .results()
          .map(MatchResult::group)
          .findFirst()
          .orElse("-Xshare:auto");
    }
  }
}
