package io.referralgateway.config;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.binding.ConfigProblems;
import io.referralgateway.config.binding.SettingsTree;
import io.referralgateway.config.check.AccessCheck;
import io.referralgateway.config.check.SettingsCheck;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A configuration that was read again, judged for a gateway that is running on an earlier one. */
public record EditedSetup(Setup running, Setup edited) {
  /** The keys outside the partners that a running gateway takes up. */
  private static final Pattern LIVE =
      Pattern.compile(
          "encryption\\.keyset|direct\\.endpoint\\.(keys.*|anchors|intermediates|crls)");

  /** Reads the running gateway's file again, and refuses one that it cannot work with. */
  public static EditedSetup read(Setup running) {
    EditedSetup both = new EditedSetup(running, Setup.load(requireNonNull(running.files()).main()));
    both.check();
    return both;
  }

  /** The keys that have changed, and that take effect only at a start. */
  public List<String> awaitingRestart() {
    return SettingsTree.differences(running.settings(), edited.settings())
        .filter(key -> !LIVE.matcher(key).matches())
        .map(key -> "gateway." + key)
        .toList();
  }

  /** The new partners have to work with the listeners and servers that the gateway started with. */
  private void check() {
    ConfigProblems problems =
        new ConfigProblems(requireNonNull(edited.files()).main().toString(), List.of());
    if (!awaitingRestart().isEmpty()) {
      SettingsCheck.check(running.settings(), edited.directory(), problems);
      new AccessCheck(running.settings(), edited.directory(), edited.tls(), problems).run();
    }
    List<String> faults =
        Stream.concat(
                problems.problems().stream()
                    .filter(
                        line ->
                            line.contains(": gateway.partners.") || line.contains("ssl-bundle: "))
                    .map(
                        line ->
                            line
                                + " ("
                                + String.join(", ", awaitingRestart())
                                + " will change only at a restart)"),
                edited.tls().names().stream()
                    .filter(edited.tls()::hasMismatchedKey)
                    .map(
                        name ->
                            "spring.ssl.bundle "
                                + name
                                + ": the private key is not that of the certificate; replace both"
                                + " files"))
            .toList();
    if (!faults.isEmpty()) {
      throw new ConfigurationException(faults);
    }
  }
}
