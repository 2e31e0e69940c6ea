package io.referralgateway.manual;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.support.Installed;
import io.referralgateway.support.Manual;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.Jar;
import io.referralgateway.support.gateway.WebVisitor;
import java.io.IOException;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.jsoup.nodes.Element;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Types the commands of each getting-started page into a shell. A block of text after a block of
 * commands has lines that those commands must print, in that order. Only the ports are changed.
 */
@Tag("jar")
class GettingStartedIT {
  private final int httpPort = GatewayClient.freePort();
  private Terminal terminal;

  @BeforeEach
  void openATerminalInAFolderWithOnlyTheJar(@TempDir Path folder) throws IOException {
    Installed.require("bash", "curl", "jq", "openssl", "python3");
    Files.createSymbolicLink(folder.resolve("referral-gateway.jar"), Jar.FILE);
    terminal = new Terminal(folder);
  }

  @AfterEach
  void closeIt() {
    if (terminal != null) {
      terminal.close();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "start-hl7v2.md",
        "start-feed.md",
        "start-fhir.md",
        "start-direct.md",
        "start-json.md"
      })
  void thePageClosesTheLoop(String name) throws IOException {
    assertThat(follow(page(name))).containsIgnoringCase("completed");
    Waiting.until(terminal::hasJobs, left -> !left);
  }

  @Test
  void theInboxPageClosesTheLoop() throws IOException {
    String[] halves = page("start-inbox.md").split("## 4. Answer it in the browser", -1);
    String password =
        Pattern.compile("^\\S{12,}$", Pattern.MULTILINE)
            .matcher(follow(halves[0]))
            .results()
            .findFirst()
            .orElseThrow()
            .group();

    WebVisitor staff = new WebVisitor("http://127.0.0.1:" + httpPort, HttpClient.newBuilder());
    staff.signIn("pantry-desk", password);
    String referral =
        Waiting.until(
            () -> staff.get("/inbox").link("a:contains(Tess Testpatient)"),
            link -> !link.isEmpty());
    press(staff, referral, "Accept the referral", "");
    press(staff, referral, "Complete the referral", "Collected her first food box.");

    assertThat(halves[1])
        .contains("**Tess Testpatient**", "**Accept the referral**", "**Complete the referral**");
    follow(halves[1]);
    Waiting.until(terminal::hasJobs, left -> !left);
  }

  @Test
  void theProjectsScriptRunsTheJarAndInitNamesItInTheNextSteps() throws IOException {
    Path script = Path.of("gateway").toAbsolutePath();
    assertThat(terminal.run(script + " init site"))
        .contains(script + " serve --config site/gateway.yml");
  }

  @Test
  void theScriptStartsTheJarFromAnArchiveOfItsClassesOnceItHasServed() throws IOException {
    Path script = Path.of("gateway").toAbsolutePath();
    assertThat(Jar.SHARING.get()).endsWith(".jsa");
    assertThat(
            terminal.run(
                "JDK_JAVA_OPTIONS= JAVA_OPTS=-Xlog:class+load "
                    + script
                    + " --version | grep cli.Main"))
        .contains("io.referralgateway.app.cli.Main source: shared objects file");
  }

  private static void press(WebVisitor staff, String page, String button, String text) {
    Element form = staff.get(page).page().expectFirst("form:has(button:contains(" + button + "))");
    staff.follow(
        staff.upload(
            form.attr("action"),
            "report",
            "",
            "form",
            form.select("[name=form]").val(),
            "text",
            text));
  }

  private String page(String name) {
    String text =
        Manual.text(Path.of("docs", name))
            .replaceAll("init try/\\w+", "$0 --http 8080 --mllp 2575")
            .replace("8080", String.valueOf(httpPort));
    for (String port : List.of("2575", "2525", "2526")) {
      text = text.replaceAll("\\b" + port + "\\b", String.valueOf(GatewayClient.freePort()));
    }
    return text;
  }

  /** Runs each step, and gives all that was printed. */
  @CanIgnoreReturnValue
  private String follow(String page) throws IOException {
    StringBuilder printed = new StringBuilder();
    List<Manual.Block> blocks = Manual.blocks(page);
    for (int i = 0; i < blocks.size(); i++) {
      if (!blocks.get(i).language().equals("sh")) {
        continue;
      }
      String commands = blocks.get(i).text();
      boolean showsOutput = i + 1 < blocks.size() && blocks.get(i + 1).language().equals("text");
      Pattern shown = lines(showsOutput ? blocks.get(i + 1).text() : "");
      if (Pattern.compile("^java |--data|--upload-file|^kill", Pattern.MULTILINE)
          .matcher(commands)
          .find()) {
        String output = terminal.run(commands);
        assertThat(output).as(commands).containsPattern(shown);
        printed.append(output);
      } else {
        // A step that only reads may run before a delivery is made. A person is slower than that.
        Waiting.patiently()
            .pollInSameThread()
            .untilAsserted(
                () -> assertThat(terminal.run(commands)).as(commands).containsPattern(shown));
        printed.append(showsOutput ? blocks.get(i + 1).text() : "");
      }
    }
    return printed.toString();
  }

  private static Pattern lines(String shown) {
    return Pattern.compile(
        shown.lines().map(line -> "^" + Manual.regex(line) + "$").collect(joining("(?s:.*?)")),
        Pattern.MULTILINE);
  }
}
