package io.referralgateway.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.KeysetFile;
import io.referralgateway.config.Setup;
import io.referralgateway.config.binding.SettingsSchema;
import io.referralgateway.security.Accounts;
import io.referralgateway.text.Texts;
import io.referralgateway.translate.Preview;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.springframework.boot.system.ApplicationHome;
import org.springframework.core.io.ClassPathResource;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "init",
    description =
        "Starts a site: a configuration with fresh secrets, a sample message and a site test.")
final class InitCommand implements Callable<Integer> {
  private static final int TOKEN_LENGTH = 40;
  private static final String CONFIG = "gateway.yml";
  private static final String KEYSET = "keyset.json";
  private static final String SAMPLE = "tests/referral.hl7";
  private static final String EXPECTED = "tests/referral.to-centre.json";

  @Mixin private Terminal terminal;

  @Parameters(paramLabel = "DIR", description = "It is made if it is not there.")
  private Path folder;

  @Option(
      names = "--http",
      paramLabel = "PORT",
      defaultValue = "8080",
      description = "For the console and the APIs (default: ${DEFAULT-VALUE}).")
  private int httpPort;

  @Option(
      names = "--mllp",
      paramLabel = "PORT",
      defaultValue = "2575",
      description = "For HL7 v2 (default: ${DEFAULT-VALUE}).")
  private int mllpPort;

  @Override
  public Integer call() {
    Path home = folder.toAbsolutePath().normalize();
    // These have a meaning in a variable or in Camel's addresses.
    if (home.toString().matches("(?s).*[?${}%+#,*\\[\\]\\p{Cc}].*")) {
      throw terminal.wrongUsage(
          home + ": choose a folder without ? $ { } % + # , * [ or ] in its path");
    }
    if (httpPort == mllpPort
        || IntStream.of(httpPort, mllpPort).anyMatch(port -> port < 1 || port > 0xffff)) {
      throw terminal.wrongUsage("--http and --mllp must be two different ports from 1 to 65535");
    }
    Stream.of(CONFIG, SAMPLE, EXPECTED, SettingsSchema.FILE_NAME, KEYSET, "samples", "data")
        .map(folder::resolve)
        .filter(Files::exists)
        .findFirst()
        .ifPresent(
            file -> {
              throw new ConfigurationException(
                  file + " is there already, and init replaces nothing; name another folder");
            });
    try {
      write(home);
    } catch (IOException e) {
      throw new ConfigurationException(
          folder
              + ": cannot write there ("
              + e.getClass().getSimpleName()
              + "); name a folder that this user may write in");
    }
    resource("/init/next-steps.txt")
        .formatted(
            quoted(Texts.first(folder.normalize().toString(), ".")), httpPort, mllpPort, command())
        .lines()
        .forEach(terminal::result);
    return Main.DONE;
  }

  private void write(Path home) throws IOException {
    Files.createDirectories(home.resolve(SAMPLE).getParent());
    Files.createDirectories(home.resolve("mappings"));
    Path config = Files.createFile(home.resolve(CONFIG));
    if (Files.getFileStore(config).supportsFileAttributeView("posix")) {
      Files.setPosixFilePermissions(config, PosixFilePermissions.fromString("rw-------"));
    }
    Files.writeString(
        config,
        resource("/init/gateway.yml")
            .formatted(
                home.toString().replace(File.separatorChar, '/').replace("'", "''"),
                httpPort,
                mllpPort,
                Accounts.random(TOKEN_LENGTH),
                Accounts.random(TOKEN_LENGTH)));
    new KeysetFile(home.resolve(KEYSET)).create();
    Files.writeString(home.resolve(SettingsSchema.FILE_NAME), SettingsSchema.json());
    Path sample = Files.writeString(home.resolve(SAMPLE), resource("/examples/referral.hl7"));
    for (String name : List.of("referral-bundle.json", "referral-note.xml", "smtp-sink.py")) {
      Files.writeString(
          Files.createDirectories(home.resolve("samples")).resolve(name),
          resource("/examples/" + name));
    }
    Setup setup = Setup.load(config);
    Files.writeString(
        home.resolve(EXPECTED),
        new Preview(setup, null, setup.directory().byId("centre").orElseThrow())
            .translate(Files.readAllBytes(sample))
            .text());
  }

  /** The script in the project's folder says that it has started this. */
  private static String command() {
    File jar = new ApplicationHome(Main.class).getSource();
    return Optional.ofNullable(System.getProperty("launched.as"))
        .map(InitCommand::quoted)
        .orElseGet(
            () -> "java -jar " + quoted(jar == null ? "referral-gateway.jar" : jar.toString()));
  }

  private static String quoted(String word) {
    return word.matches("[\\w./:\\\\-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
  }

  private static String resource(String name) {
    try {
      return new ClassPathResource(name).getContentAsString(UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
