package io.referralgateway.app.cli;

import io.referralgateway.config.Setup;
import io.referralgateway.referral.diagnostics.Refusal;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Where a command writes. Mixed into each command. */
@Command
final class Terminal {
  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  /** Who the audit trail names for a command. */
  static String actor() {
    return "command line of " + System.getProperty("user.name");
  }

  PrintWriter out() {
    return command.commandLine().getOut();
  }

  void result(String line) {
    out().println(printable(line));
  }

  void remark(String line) {
    command.commandLine().getErr().println(printable(line));
  }

  ParameterException wrongUsage(String message) {
    return new ParameterException(command.commandLine(), message);
  }

  /** Loads a configuration and shows its warnings. */
  Setup load(Path config) {
    Setup setup = Setup.load(config);
    setup.warnings().forEach(warning -> remark("warning: " + warning));
    return setup;
  }

  /** Runs the work on each file. A fault in one is reported, and does not stop the others. */
  int forEach(List<Path> files, FileWork work) {
    int status = Main.DONE;
    for (Path file : files) {
      try {
        if (!work.succeeds(file, read(file))) {
          status = Main.FAULTY_INPUT;
        }
      } catch (Refusal refusal) {
        remark(file + ": error: " + refusal.text());
        status = Main.FAULTY_INPUT;
      }
    }
    return status;
  }

  /** What a command does with one file. */
  interface FileWork {
    boolean succeeds(Path file, byte[] bytes);
  }

  private static byte[] read(Path file) {
    try {
      return Files.readAllBytes(file);
    } catch (IOException e) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          Files.isDirectory(file)
              ? "this is a folder; name the files in it"
              : Files.exists(file) ? "the file cannot be read" : "no such file");
    }
  }

  /** Text from a message must not drive the terminal or pass for a line of the command's own. */
  private static String printable(String line) {
    return line.replaceAll("[\\p{Cc}&&[^\\t]]", " ");
  }
}
