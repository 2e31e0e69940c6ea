package io.referralgateway.web.directory;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.operations.ListingReminders;
import io.referralgateway.referral.State;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.Browser;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.OrdinaryMail;
import io.referralgateway.support.sample.Ref;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;

/**
 * From a spreadsheet to a completed referral in a real browser, by keyboard, with no file edited.
 */
@Tag("jar")
class DirectoryIT extends InTheDirectory {
  @Autowired ListingReminders reminders;
  private Browser browser;

  private void open(String path) {
    browser.open("http://127.0.0.1:" + GATEWAY.httpPort() + path);
  }

  private void signIn(String name) {
    open("/login");
    browser.type("[name=username]", name);
    browser.type("[name=password]", WebVisitor.PASSWORD);
    browser.go("Sign in");
  }

  @Test
  void aListOf150OrganisationsLeadsToACompletedReferral() {
    Path sheet =
        list(
            "Organization,Service,Need,ZIP"
                + " codes,Languages,Hours,Eligibility,Address,City,Phone,E-mail\n"
                + IntStream.range(0, 150)
                    .mapToObj(
                        n ->
                            "Pantry %d #,Food box,Food,%05d,\"English, Spanish\",Mondays 9:00–12:00,Anybody in the town,%1$d Example Way,Exampleton,207-555-0101,%s\n"
                                .formatted(n, 5000 + n / 2, n == 7 ? "lead@pantry7.example" : ""))
                    .collect(joining()));
    admin();
    staff("county");
    try (Browser opened = new Browser(folder);
        OrdinaryMail mail = new OrdinaryMail(SMTP_PORT)) {
      browser = opened;
      signIn("admin");
      browser.go("Directory");
      browser.go("Import");
      browser.type("[name=file]", sheet.toString());
      browser.go("Preview");
      browser.inspect("directory-preview");
      browser.go("Import it");
      browser.type("[name=search]", mark);
      browser.go("Search");
      browser.go("Admit all 150");
      assertThat(browser.text("main")).contains("150 organisations are admitted", "Invited (1)");
      open("/console/directory?search=pantry+7+" + mark);
      browser.inspect("directory-list");

      signIn("county-staff");
      browser.go("New referral");
      browser.type("[name=need]", "Food");
      browser.type("[name=postal_code]", "05003");
      browser.go("Search");
      browser.inspect("directory-form");
      browser.tick("[value^='" + id("Pantry 7 #") + "']");
      browser.type("[name=given]", "Tess");
      browser.type("[name=family]", Ref.SURNAME);
      browser.type("[name=born]", "02291968");
      browser.type("textarea[name=need]", "Groceries");
      browser.go("Send the referral");
      String referral = browser.find("#owner").getDomAttribute("action").split("/", -1)[3];
      Waiting.until(
          () -> deliveries.ofReferral(referral).get(0).status(), Delivery.Status.DELIVERED::equals);

      open(
          "/welcome?token="
              + mail.await("lead@pantry7.example", 1).replaceFirst("(?s).*token=(\\w+).*", "$1"));
      browser.type("[name=password]", WebVisitor.PASSWORD);
      browser.type("[name=again]", WebVisitor.PASSWORD);
      browser.go("Set the password");
      assertThat(mail.await("lead@pantry7.example", 2)).contains("You have a new referral");
      reminders.mail();
      assertThat(mail.await("lead@pantry7.example", 3))
          .contains("has not been confirmed", "/inbox/listing");
      signIn("lead@pantry7.example");
      browser.go("Your listing");
      browser.inspect("directory-listing");
      browser.go("Edit Food box");
      browser.inspect("directory-edit");
      browser.go("Received");
      browser.go("Tess");
      browser.go("Accept the referral");
      browser.press("Complete");
      browser.type("#complete [name=outcome]", "Need met");
      browser.go("Complete the referral");
      assertThat(referrals.byId(referral).orElseThrow().state()).isEqualTo(State.COMPLETED);
    }
  }
}
