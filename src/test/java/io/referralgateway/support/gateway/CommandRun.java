package io.referralgateway.support.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.app.cli.Main;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;

/** A command run in this JVM, and what it printed. */
public record CommandRun(int status, String out, String err) {
  public static CommandRun of(Object... words) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    int status =
        Main.run(out, err, Arrays.stream(words).map(String::valueOf).toArray(String[]::new));
    return new CommandRun(status, out.toString(UTF_8), err.toString(UTF_8));
  }
}
