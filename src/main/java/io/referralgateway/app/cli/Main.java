package io.referralgateway.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.OutboundProxy;
import io.referralgateway.referral.diagnostics.Refusal;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The entry point. */
@Command(
    name = "gateway",
    description = "Carries referrals and their status between HL7 v2, Direct and FHIR.",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    versionProvider = Main.Version.class,
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {"0:done", "1:the input has faults", "2:wrong usage or configuration"})
public final class Main {
  static final int DONE = 0;
  static final int FAULTY_INPUT = 1;
  static final int WRONG_USAGE = 2;

  private static final List<Class<?>> COMMANDS =
      List.of(
          DemoCommand.class,
          InitCommand.class,
          ServeCommand.class,
          CheckCommand.class,
          PartnerCommand.class,
          TranslateCommand.class,
          ValidateCommand.class,
          SendCommand.class,
          TestCommand.class,
          HeldCommand.class,
          AccountCommand.class,
          DirectoryCommand.class,
          KeysCommand.class,
          BackupCommand.class,
          RestoreCommand.class,
          SchemaCommand.class);

  private Main() {}

  public static void main(String[] arguments) {
    OutboundProxy.allowPasswordInTunnels();
    System.exit(run(System.out, System.err, arguments));
  }

  /** Runs a command and gives its exit status. Text is written as UTF-8, whatever the locale. */
  public static int run(OutputStream out, OutputStream err, String... arguments) {
    CommandLine command =
        commandLineFor(arguments)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setOut(new PrintWriter(out, true, UTF_8))
            .setErr(new PrintWriter(err, true, UTF_8))
            .setExecutionExceptionHandler(
                (failure, line, parsed) -> {
                  if (!(failure instanceof ConfigurationException || failure instanceof Refusal)) {
                    throw failure;
                  }
                  line.getErr().println(failure.getMessage());
                  return failure instanceof Refusal ? FAULTY_INPUT : WRONG_USAGE;
                });
    int status = command.execute(arguments);
    command.getOut().flush();
    return status;
  }

  /**
   * It takes a while to read a command's options, so the others' are read only if none is named.
   */
  private static CommandLine commandLineFor(String... arguments) {
    List<Class<?>> named =
        COMMANDS.stream()
            .filter(
                command ->
                    arguments.length > 0
                        && arguments[0].equals(
                            requireNonNull(command.getAnnotation(Command.class)).name()))
            .toList();
    CommandLine line = new CommandLine(new Main());
    (named.isEmpty() ? COMMANDS : named).forEach(line::addSubcommand);
    return line;
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {
        "Referral Gateway "
            + requireNonNullElse(
                Main.class.getPackage().getImplementationVersion(), "(not packaged)")
      };
    }
  }
}
