package io.referralgateway.web;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.Browser;
import io.referralgateway.support.gateway.Jar;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Plays the engineer and the staff in a real browser, by keyboard, against the packaged demo. */
@Tag("jar")
class BrowserIT {
  @TempDir static Path folder;
  private static Jar demo;
  private Browser browser;

  @BeforeAll
  static void startTheDemo() throws IOException {
    demo = new Jar(folder, "demo");
    Waiting.until(demo::output, text -> text.contains("held --config"));
  }

  @AfterAll
  static void stopTheDemo() throws IOException {
    demo.terminate();
    int status = demo.exitStatus();
    demo.close();
    assertThat(status).isEqualTo(143);
  }

  @BeforeEach
  void openTheBrowser() {
    browser = new Browser(folder);
    browser.open(printed("Open the console at (\\S+)"));
  }

  @AfterEach
  void closeTheBrowser() {
    if (browser != null) {
      browser.close();
    }
  }

  private static String printed(String pattern) {
    return Pattern.compile(pattern)
        .matcher(demo.output())
        .results()
        .findFirst()
        .orElseThrow()
        .group(1);
  }

  private void signIn(String name) {
    browser.type("[name=username]", name);
    browser.type("[name=password]", printed(name + " +password (\\w+)"));
    browser.go("Sign in");
  }

  private static void theClinicIsTold(String words) {
    Waiting.until(demo::output, text -> text.contains(words));
  }

  @Test
  void theEngineerWatchesSearchesMendsAndTries() throws IOException {
    browser.inspect("login");
    signIn("admin");
    assertThat(Integer.parseInt(browser.text("#total")))
        .as("five, and the history")
        .isGreaterThan(5);
    assertThat(browser.text(".chart")).contains("completed");
    browser.inspect("overview");
    browser.go("Pause Example Movement Studio");
    assertThat(browser.text("#partner-studio")).contains("paused");
    browser.go("Resume Example Movement Studio");

    browser.go("Riverside Example Clinic");
    browser.go("Test the connection");
    assertThat(browser.text("#steps")).contains("Connection", "passed");
    browser.inspect("partner");

    browser.go("Referrals");
    browser.inspect("referrals");
    browser.type("[name=q]", "testpatient");
    browser.go("Search");
    assertThat(browser.text("tbody th a")).isEqualTo("REF-1001");
    browser.go("REF-1001");
    assertThat(browser.text(".came")).contains("REF^I12");
    assertThat(browser.text(".went")).contains("To Example Community Centre", "RRI^I12");
    browser.press("Send it again");
    browser.inspect("referral");
    browser.go("Validation findings");
    assertThat(browser.text("#page")).contains("warning: Bundle.entry[");
    browser.inspect("findings");
    browser.go("Its referral");
    browser.go("Who has seen it");
    assertThat(browser.text("tbody")).contains("admin opened it");
    browser.inspect("audit");
    thePrivacyOfficerLooksAfterOnePatient();

    browser.go("Messages");
    browser.inspect("messages");
    browser.go("Held");
    assertThat(browser.text(".item")).contains("Refused: unknown sender", "LAKESIDE");
    browser.inspect("held");
    browser.go("Open the message");
    browser.inspect("message");
    browser.go("Held");
    browser.go("Process again");
    assertThat(browser.text("[role=alert]")).contains("LAKESIDE");
    browser.go("Tick all");
    browser.type("#bulk [name=reason]", "Not our partner");
    browser.go("Dismiss");
    assertThat(browser.text("main")).contains("1 item dismissed", "Nothing is held");

    browser.go("Workbench");
    browser.type("[name=message]", Files.readString(Path.of("examples/referral.hl7")));
    browser.type("[name=to]", "Example Community");
    browser.go("Translate");
    assertThat(browser.text("#explanation")).contains("1968-02-29 PID-7");
    browser.inspect("workbench");
    browser.go("Reports");
    assertThat(browser.text("#by-month tbody th").lines()).hasSizeGreaterThan(4);
    assertThat(browser.text("#outcomes")).contains("Need met", "Could not reach");
    browser.inspect("reports");
    browser.go("People");
    browser.type("#invite [name=name]", "new-operator");
    browser.type("#invite [name=role]", "Operator");
    browser.go("Invite");
    browser.inspect("people");
    String link = browser.text("#link");
    browser.go("admin");
    browser.inspect("account");
    browser.go("Set up a sign-in code");
    browser.inspect("sign-in-code");
    browser.go("Sign out");
    assertThat(browser.text("main")).contains("You have signed out");
    browser.go("Forgot your password");
    browser.inspect("forgot");
    browser.open(link);
    browser.inspect("welcome");
  }

  private void thePrivacyOfficerLooksAfterOnePatient() {
    browser.go("Patients");
    browser.type("[name=q]", "testpatient");
    browser.go("Search");
    browser.inspect("patients");
    browser.go(browser.text("tbody th a"));
    browser.press("Record a withdrawal");
    browser.type("[name=reason]", "She told the clinic by phone");
    browser.inspect("patient");
    browser.go("Withdraw the consent");
    assertThat(browser.text("#consent")).contains("all recipients", "by phone");
    browser.go("Disclosures");
    assertThat(browser.text("tbody")).contains("Example Community Centre", "admin");
    browser.inspect("disclosures");
    browser.print("disclosures");
    browser.go("Back to the patient");
    browser.go("Erase");
    assertThat(browser.text("#referrals")).contains("REF-1001");
    browser.inspect("erase");
  }

  @Test
  void theStaffReadAnswerAndExport() throws IOException {
    signIn("pantry");
    Waiting.until(
        () -> {
          browser.reload();
          return browser.text("tbody th a").lines().count();
        },
        count -> count == 3);
    browser.inspect("inbox");
    browser.go("Dora Demopatient");
    assertThat(browser.text("main"))
        .contains(
            "Food insecurity",
            "Allergy: Peanuts; category food; reaction Swelling (severe)",
            "Spanish",
            "does not drive");
    browser.inspect("inbox-referral");
    browser.press("Referral note");
    assertThat(downloaded("document-.*\\.txt")).contains("Home delivery would help");

    browser.go("Accept the referral");
    browser.press("Schedule an appointment");
    browser.type(
        "#schedule [name=date]",
        "0115" + (LocalDate.now(ZoneOffset.UTC).minusDays(15).getYear() + 1));
    browser.type("[name=time]", "1030A");
    browser.go("Tell the referrer");
    theClinicIsTold("-01-15 10:30");
    browser.press("Record a no-show");
    browser.go("Tell the referrer");
    browser.tick("[name=sure]");
    browser.go("Tell the referrer");
    theClinicIsTold("no-show");
    browser.press("Complete");
    browser.type("#complete textarea", "Groceries go to her door each week");
    browser.type(
        "[name=report]",
        Files.writeString(folder.resolve("report.pdf"), "%PDF-1.4 made up").toString());
    browser.inspect("inbox-complete");
    browser.go("Complete the referral");
    theClinicIsTold("Groceries go to her door each week");
    assertThat(browser.text(".timeline"))
        .containsSubsequence("Accepted", "Scheduled", "No-show", "Completed", "Report");

    browser.go("All for this person");
    assertThat(browser.text("#referrals")).contains("completed");
    browser.inspect("inbox-patient");
    browser.back();
    browser.go("All your referrals");
    browser.go("Milo Mockpatient");
    browser.press("Decline");
    browser.type("#decline textarea", "He lives outside our county");
    browser.go("Decline the referral");
    theClinicIsTold("outside our county");

    browser.go("All your referrals");
    browser.go("Closed");
    browser.press("Export this list");
    assertThat(downloaded("referrals\\.csv"))
        .contains("Demopatient", "Mockpatient")
        .doesNotContain("Trialpatient", "Testpatient");
    browser.go("Reports");
    browser.inspect("inbox-reports");
    browser.go("People");
    browser.inspect("inbox-people");
    browser.open(printed("Open the console at (\\S+)"));
    assertThat(browser.text("h1")).isEqualTo("Not allowed");
  }

  private static String downloaded(String name) throws IOException {
    return Files.readString(
        Waiting.present(
                () ->
                    Arrays.stream(folder.toFile().listFiles())
                        .filter(file -> file.getName().matches(name) && file.length() > 0)
                        .findFirst())
            .toPath());
  }
}
